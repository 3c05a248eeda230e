// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/hdlc.h"

namespace gr::skystation::framing {

// Noise has a decision SNR of 1.75. BPSK that a few flips can mend has over 4.
constexpr double snr_of_a_signal = 2.5;
constexpr double snr_worth_repair = 3.0;

//! Chase's test patterns: the `most` likeliest sets of wrong bits, likeliest first, as indices.
//! Near neighbours of equal magnitude flip together: a trellis detector doubts them for one reason.
std::vector<std::vector<size_t>> test_patterns(const float* llrs, size_t count, size_t most);

//! Where a damaged frame may lie.
struct suspect {
    bit_range bits;         //!< from the start of one flag to the end of a later one
    bit_range must_hold;    //!< the frame covers this: flags in between, which errors may have made
    bool opens_for_certain; //!< the first flag follows another flag or a good frame
};

struct repaired_frame {
    bytes data;
    bit_range bits;
    size_t flipped_bits;
};

//! Chase decoding: tries test patterns on the LLRs, whose decoded form is `decoded`, until
//! a frame passes its FCS. `decoded` is as it was on return.
std::optional<repaired_frame> chase_decode(bit_string& decoded, const float* llrs,
                                           const suspect& where, uint64_t error_spread,
                                           size_t patterns);

} // namespace gr::skystation::framing
