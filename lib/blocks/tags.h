// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/tags.h>
#include <optional>
#include <pmt/pmt.h>

namespace gr::skystation {

//! The value as a number, if it is a finite one.
std::optional<double> to_number(const pmt::pmt_t& value);

//! The number under `key`, if `dictionary` is one and has it.
std::optional<double> number_in(const pmt::pmt_t& dictionary, const pmt::pmt_t& key);

//! Seconds from UHD's (whole, fraction) tuple, or from a plain number.
std::optional<double> to_seconds(const pmt::pmt_t& time);

//! UHD's (whole, fraction) tuple.
pmt::pmt_t from_seconds(double time_s);

//! Whether a time is UTC, not the count of a device clock that started at 0.
constexpr bool is_utc(double time_s) { return time_s > 4e8; }

//! The system clock, in Unix seconds.
double now_s();

} // namespace gr::skystation
