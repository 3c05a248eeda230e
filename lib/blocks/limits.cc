// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/limits.h"

#include <sstream>

namespace gr::skystation {
namespace {

std::string complaint(const limits& range, double value)
{
    std::ostringstream text;
    text << range.name << " must be from " << range.least << " to " << range.most << range.unit
         << ", not " << value;
    return text.str();
}

} // namespace

double limits::checked(double value) const
{
    if (!(value >= least && value <= most))
        throw std::invalid_argument(complaint(*this, value));
    return value;
}

double limits::clamped(double value, const logger_ptr& log) const
{
    const double nearest = value >= least ? std::min(value, most) : least;
    if (nearest != value)
        log->warn("{}; using {:g}", complaint(*this, value), nearest);
    return nearest;
}

} // namespace gr::skystation
