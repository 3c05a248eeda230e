// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/tags.h"

#include <chrono>
#include <cmath>

namespace gr::skystation {

std::optional<double> to_number(const pmt::pmt_t& value)
{
    if (pmt::is_uint64(value))
        return static_cast<double>(pmt::to_uint64(value));
    if ((pmt::is_real(value) || pmt::is_integer(value)) && std::isfinite(pmt::to_double(value)))
        return pmt::to_double(value);
    return std::nullopt;
}

std::optional<double> number_in(const pmt::pmt_t& dictionary, const pmt::pmt_t& key)
{
    if (!pmt::is_dict(dictionary))
        return std::nullopt;
    return to_number(pmt::dict_ref(dictionary, key, pmt::PMT_NIL));
}

std::optional<double> to_seconds(const pmt::pmt_t& time)
{
    if (!pmt::is_tuple(time) || pmt::length(time) < 2)
        return to_number(time);
    const auto whole = to_number(pmt::tuple_ref(time, 0));
    const auto fraction = to_number(pmt::tuple_ref(time, 1));
    if (whole && fraction)
        return *whole + *fraction;
    return std::nullopt;
}

pmt::pmt_t from_seconds(double time_s)
{
    const double whole = std::floor(std::max(time_s, 0.0));
    return pmt::make_tuple(pmt::from_uint64(static_cast<uint64_t>(whole)),
                           pmt::from_double(time_s - whole));
}

double now_s()
{
    const auto since_epoch = std::chrono::system_clock::now().time_since_epoch();
    return std::chrono::duration<double>(since_epoch).count();
}

} // namespace gr::skystation
