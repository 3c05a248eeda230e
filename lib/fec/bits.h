// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::skystation::fec {

using bytes = std::vector<uint8_t>;
using bits = std::vector<uint8_t>; //!< one to a byte
using llrs = std::vector<float>;   //!< positive for 1

inline uint8_t parity(uint64_t word) { return static_cast<uint8_t>(__builtin_parityll(word)); }

//! Appends the lowest `count` bits of the word, highest first.
inline void append_bits(bits& to, uint64_t word, size_t count)
{
    while (count--)
        to.push_back(word >> count & 1);
}

template <typename Item>
void append(std::vector<Item>& to, const std::vector<Item>& more)
{
    to.insert(to.end(), more.begin(), more.end());
}

//! Highest bit first.
inline bits unpack(const bytes& data)
{
    bits unpacked;
    for (uint8_t byte : data)
        append_bits(unpacked, byte, 8);
    return unpacked;
}

//! The hard decisions on up to 64 bits or LLRs, the first highest.
template <typename Bit>
uint64_t word_of(const Bit* first, size_t count)
{
    uint64_t word = 0;
    for (size_t n = 0; n < count; ++n)
        word = word << 1 | (first[n] > 0);
    return word;
}

//! The whole bytes in bits or LLRs.
template <typename Bit>
bytes pack(const std::vector<Bit>& unpacked)
{
    bytes data(unpacked.size() / 8);
    for (size_t n = 0; n < data.size(); ++n)
        data[n] = static_cast<uint8_t>(word_of(&unpacked[8 * n], 8));
    return data;
}

//! How well LLRs agree with the lowest `count` bits of a word, highest first.
inline float correlation(const float* first, uint64_t word, size_t count)
{
    float sum = 0;
    for (size_t n = 0; n < count; ++n)
        sum += first[n] * (static_cast<float>(word >> (count - 1 - n) & 1) * 2 - 1);
    return sum;
}

} // namespace gr::skystation::fec
