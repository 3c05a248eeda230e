// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ax25/hdlc.h"

namespace gr::skystation::ax25 {

//! Mean² / variance of the soft bits' magnitudes: 1.75 for Gaussian noise, about 2·Eb/N0 for BPSK.
double clarity(const float* soft, size_t count);

//! The `most` likeliest sets of wrong bits, likeliest first, as indices into `soft`.
//! Near neighbours of equal magnitude flip together: a trellis detector doubts them for one reason.
std::vector<std::vector<size_t>> likely_errors(const float* soft, size_t count, size_t most);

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

//! Tries the likeliest errors in the channel bits `soft`, whose decoded form is `decoded`, until
//! a frame passes its FCS. `decoded` is as it was on return.
std::optional<repaired_frame> repair(bit_string& decoded, const float* soft, const suspect& where,
                                     uint64_t error_spread, size_t patterns);

} // namespace gr::skystation::ax25
