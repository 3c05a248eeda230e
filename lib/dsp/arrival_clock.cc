// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/arrival_clock.h"

#include <algorithm>
#include <utility>

namespace gr::skystation::dsp {
namespace {

constexpr double window_s = 2;
constexpr double least_gap_s = 0.03;
// Each fresh date costs the frame that is arriving. A quarter second is 40 Hz at 437 MHz, at worst.
constexpr double most_error_s = 0.25;

} // namespace

std::optional<double> arrival_clock::note(double position_s, double length_s, double now_s)
{
    d_least_s = std::min(d_least_s, now_s - position_s - length_s);
    if (std::isnan(d_epoch_s)) {
        d_window_end_s = position_s + window_s;
        d_epoch_s = d_least_s;
        return d_epoch_s + position_s;
    }
    if (position_s < d_window_end_s)
        return std::nullopt;
    d_window_end_s = position_s + window_s;
    const double least_s = std::exchange(d_least_s, INFINITY);
    const double before_s = std::exchange(d_last_least_s, least_s);
    d_lost_samples = least_s - before_s > least_gap_s && least_s > d_epoch_s;
    if (!d_lost_samples && std::abs(least_s - d_epoch_s) < most_error_s)
        return std::nullopt;
    d_epoch_s = least_s;
    return d_epoch_s + position_s;
}

} // namespace gr::skystation::dsp
