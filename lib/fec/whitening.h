// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/bits.h"

#include <algorithm>
#include <functional>
#include <string_view>

namespace gr::skystation::fec {

//! A sequence that is XORed onto data, and repeats if the data is longer.
class whitening {
public:
    explicit whitening(bits sequence) : d_bits(std::move(sequence)) {}

    //! The sequence of a shift register begins with `seed`. Each later bit is the XOR of those at
    //! the `delays`.
    whitening(std::string_view seed, const std::vector<size_t>& delays, bool lsb_first = false)
    {
        for (char digit : seed)
            d_bits.push_back(digit == '1');
        const auto has_come_round = [&](size_t at) {
            return at % 8 == 0 && std::equal(&d_bits[at], &d_bits[at] + seed.size(), &d_bits[0]);
        };
        size_t count = 0;
        do {
            uint8_t bit = 0;
            for (size_t delay : delays)
                bit ^= d_bits[d_bits.size() - delay];
            d_bits.push_back(bit);
        } while (++count < most_bits && !has_come_round(count));
        d_bits.resize(count);
        for (auto byte = d_bits.begin(); lsb_first && byte != d_bits.end(); byte += 8)
            std::reverse(byte, byte + 8);
    }

    //! The sequence begins at bit `first` of the data.
    void apply(bits& data, size_t first = 0) const
    {
        for (size_t begin = first; begin < data.size(); begin += d_bits.size()) {
            const auto count = static_cast<ptrdiff_t>(std::min(d_bits.size(), data.size() - begin));
            std::transform(d_bits.begin(), d_bits.begin() + count, &data[begin], &data[begin],
                           std::bit_xor<>());
        }
    }

    void apply(llrs& data, size_t first = 0) const
    {
        for (size_t begin = first; begin < data.size(); begin += d_bits.size())
            for (size_t n = 0, count = std::min(d_bits.size(), data.size() - begin); n < count; ++n)
                data[begin + n] *= 1 - 2 * d_bits[n];
    }

    static constexpr size_t most_bits = 1 << 16; //!< No block is longer.

private:
    bits d_bits;
};

inline const whitening ccsds_whitening{"11111111", {1, 3, 5, 8}};
inline const whitening telecommand_whitening{"11111111", {2, 4, 5, 6, 7, 8}};
inline const whitening pn9_whitening{"111111111", {4, 9}, true};
inline const whitening pn9_msb_whitening{"111111111", {4, 9}};
inline const whitening si4463_whitening{"100001111", {4, 9}};
inline const whitening grizu_whitening{"000000001", {4, 9}};
inline const whitening mobitex_whitening{"111111111", {5, 9}};

} // namespace gr::skystation::fec
