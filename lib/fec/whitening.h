// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/bits.h"

#include <algorithm>
#include <string_view>

namespace gr::skystation::fec {

//! One period of a maximal-length sequence, to be XORed onto data from its start.
class whitening {
public:
    //! The sequence begins with `seed`; each later bit is the XOR of those at the `delays`.
    whitening(std::string_view seed, std::initializer_list<size_t> delays, bool lsb_first = false)
    {
        for (char digit : seed)
            d_bits.push_back(digit == '1');
        // Eight periods fill whole bytes.
        while (d_bits.size() < 8 * ((size_t{1} << seed.size()) - 1)) {
            uint8_t bit = 0;
            for (size_t delay : delays)
                bit ^= d_bits[d_bits.size() - delay];
            d_bits.push_back(bit);
        }
        for (auto byte = d_bits.begin(); lsb_first && byte != d_bits.end(); byte += 8)
            std::reverse(byte, byte + 8);
    }

    void apply(bits& data) const
    {
        for (size_t n = 0; n < data.size(); ++n)
            data[n] ^= d_bits[n % d_bits.size()];
    }

    void apply(llrs& data) const
    {
        for (size_t begin = 0; begin < data.size(); begin += d_bits.size())
            for (size_t n = 0, count = std::min(d_bits.size(), data.size() - begin); n < count; ++n)
                data[begin + n] *= 1 - 2 * d_bits[n];
    }

private:
    bits d_bits;
};

inline const whitening ccsds_whitening{"11111111", {1, 3, 5, 8}};
inline const whitening pn9_whitening{"111111111", {4, 9}, true};
inline const whitening pn9_msb_whitening{"111111111", {4, 9}};
inline const whitening si4463_whitening{"100001111", {4, 9}};
inline const whitening grizu_whitening{"000000001", {4, 9}};
inline const whitening mobitex_whitening{"111111111", {5, 9}};

} // namespace gr::skystation::fec
