// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>

namespace gr::skystation::dsp {

//! The Es/N0, in dB, down to which a framing makes use of a signal. Given one, a demodulator adds
//! detectors that follow signals so weak, and give every symbol. HDLC needs none.
using snr_limit = std::optional<double>;

//! Only convolutional codes work below -1 dB, and only they are worth the latency.
inline bool needs_long_windows(snr_limit weakest_db) { return weakest_db && *weakest_db < -1; }

} // namespace gr::skystation::dsp
