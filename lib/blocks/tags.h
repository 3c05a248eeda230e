// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/tags.h>
#include <optional>
#include <pmt/pmt.h>

namespace gr::skystation {

//! Tag keys and port names.
namespace keys {
inline const pmt::pmt_t rx_time = pmt::mp("rx_time");
inline const pmt::pmt_t rx_freq = pmt::mp("rx_freq");
inline const pmt::pmt_t rx_rate = pmt::mp("rx_rate");
inline const pmt::pmt_t tx_time = pmt::mp("tx_time");
inline const pmt::pmt_t tx_freq = pmt::mp("tx_freq");
inline const pmt::pmt_t tx_sob = pmt::mp("tx_sob");
inline const pmt::pmt_t tx_eob = pmt::mp("tx_eob");
inline const pmt::pmt_t packet_len = pmt::mp("packet_len");
inline const pmt::pmt_t frames = pmt::mp("frames");
inline const pmt::pmt_t carrier = pmt::mp("carrier");
inline const pmt::pmt_t symbols = pmt::mp("symbols");
} // namespace keys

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
