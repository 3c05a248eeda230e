// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/bits.h"

#include <array>

namespace gr::skystation::fec {

//! A code of rate 1/2 and constraint length 4 or 7, whose outputs both use the first and last taps.
struct convolutional {
    std::array<unsigned, 2> taps; //!< of each output; bit d stands for a delay of d
    std::array<bool, 2> inverts;

    //! `history` holds the bits that came before, the latest lowest.
    bits encode(const bits& data, unsigned history = 0) const;
    //! The data's LLRs, by the max-log BCJR algorithm. Their signs are what Viterbi's would give.
    llrs decode(const llrs& symbols, unsigned history = 0) const;
};

constexpr convolutional ccsds_code{{0x4f, 0x6d}, {false, true}};
constexpr convolutional nasa_dsn_code{{0x6d, 0x4f}, {true, false}};
constexpr convolutional ccsds_uninverted_code{{0x4f, 0x6d}, {}};
constexpr convolutional nasa_dsn_uninverted_code{{0x6d, 0x4f}, {}};
constexpr convolutional cc11xx_code{{0xd, 0xf}, {}};

} // namespace gr::skystation::fec
