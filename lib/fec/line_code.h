// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::skystation::fec {

// NRZI sends a 0 as a change of level. G3RUH then scrambles with 1 + x^12 + x^17.

//! Data bits to channel bits, from a state of all zeros.
class line_encoder {
public:
    explicit line_encoder(bool scrambled) : d_scrambled(scrambled) {}

    uint8_t encode(bool bit)
    {
        d_level ^= !bit;
        const uint8_t sent = d_scrambled ? (d_level ^ d_sent >> 11 ^ d_sent >> 16) & 1 : d_level;
        d_sent = d_sent << 1 | sent;
        return sent;
    }

private:
    bool d_scrambled;
    uint8_t d_level = 0;
    uint32_t d_sent = 0;
};

//! Channel bits to data bits, a word at a time.
class line_decoder {
public:
    static constexpr size_t word_bits = 32;
    //! A channel bit affects the data bits up to this far after it.
    static constexpr size_t memory_bits = 18;

    explicit line_decoder(bool scrambled) : d_scrambled(scrambled) {}

    //! Decodes from 1 to `word_bits` bits, lowest first.
    uint64_t decode(uint64_t bits, size_t count)
    {
        d_heard = d_heard >> count | bits << (64 - count);
        return ~changes(d_heard) >> (64 - count);
    }

    //! The data bits that one wrong channel bit inverts, counted from its own position.
    uint64_t error_spread() const { return changes(1); }

private:
    uint64_t changes(uint64_t channel) const
    {
        const uint64_t levels = d_scrambled ? channel ^ channel << 12 ^ channel << 17 : channel;
        return levels ^ levels << 1;
    }

    bool d_scrambled;
    uint64_t d_heard = 0;
};

} // namespace gr::skystation::fec
