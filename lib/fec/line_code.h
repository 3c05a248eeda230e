// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::skystation::fec {

// NRZI sends a 0 as a change of level. G3RUH then scrambles with 1 + x^12 + x^17.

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
