// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::skystation::framing {

// Noise has a decision SNR of 1.75. BPSK that a few flips can mend has over 4.
constexpr double snr_of_a_signal = 2.5;
constexpr double snr_worth_repair = 3.0;

//! Chase's test patterns: the `most` likeliest sets of wrong bits, likeliest first, as indices.
//! Near neighbours of equal magnitude flip together: a trellis detector doubts them for one reason.
std::vector<std::vector<size_t>> test_patterns(const float* llrs, size_t count, size_t most);

} // namespace gr::skystation::framing
