// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/bits.h"

#include <array>

namespace gr::skystation::fec {

//! A binary code of up to 24 bits, small enough to decode by trying every word.
class short_code {
public:
    //! Each check bit, in sending order, is the parity of the value under one mask.
    short_code(size_t value_bits, const std::vector<unsigned>& masks, bool checks_first)
        : d_length(value_bits + masks.size())
    {
        for (uint32_t value = 0; value < 1u << value_bits; ++value) {
            uint32_t checks = 0;
            for (unsigned mask : masks)
                checks = checks << 1 | parity(value & mask);
            d_words.push_back(checks_first ? checks << value_bits | value
                                           : value << masks.size() | checks);
        }
    }

    size_t length() const { return d_length; }
    uint32_t encode(unsigned value) const { return d_words[value]; }

    //! The value whose word is likeliest, from `length()` LLRs.
    unsigned decode(const float* heard) const
    {
        // A word without errors needs no search. Its value is at one end or the other.
        const uint64_t hard = word_of(heard, d_length), values = d_words.size();
        for (uint64_t value : {hard % values, hard * values >> d_length})
            if (d_words[value] == hard)
                return static_cast<unsigned>(value);
        // For each byte of a word, the sum of the LLRs where it has ones.
        std::array<std::array<float, 256>, 3> sums;
        sums[0][0] = sums[1][0] = sums[2][0] = 0;
        for (size_t bit = 0; bit < d_length; ++bit)
            for (size_t lower = 0, one = 1 << bit % 8; lower < one; ++lower)
                sums[bit / 8][one + lower] = sums[bit / 8][lower] + heard[d_length - 1 - bit];
        unsigned best = 0;
        float best_sum = 0;
        for (unsigned value = 1; value < d_words.size(); ++value) {
            const uint32_t word = d_words[value];
            const float sum =
                sums[0][word & 0xff] + sums[1][word >> 8 & 0xff] + sums[2][word >> 16];
            if (sum > best_sum)
                best = value, best_sum = sum;
        }
        return best;
    }

private:
    size_t d_length;
    std::vector<uint32_t> d_words;
};

//! The extended Golay code (24, 12), as GomSpace's radios send it.
inline const short_code golay{
    12, {0x8ed, 0x1db, 0x3b5, 0x769, 0xed1, 0xda3, 0xb47, 0x68f, 0xd1d, 0xa3b, 0x477, 0xffe}, true};
//! The shortened Hamming code (12, 8) of Mobitex.
inline const short_code mobitex_hamming{8, {0xec, 0xd3, 0xba, 0x75}, false};
//! The Hamming code (7, 4) of IL2P's trailer, after a zero.
inline const short_code il2p_hamming{4, {0x0, 0x7, 0xb, 0xd}, true};

} // namespace gr::skystation::fec
