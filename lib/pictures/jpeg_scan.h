// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/bits.h"

#include <array>

namespace gr::skystation::pictures {

//! The Huffman code of a baseline JPEG scan in colour, without byte stuffing.
//!
//! An MCU is its luminance blocks, then one for each colour difference. The scan's first DC value
//! of each component is predicted as zero.
class jpeg_scan {
public:
    //! Quantised coefficients in zigzag order. The DC value is absolute.
    using block = std::array<int16_t, 64>;

    struct coded {
        fec::bytes data;              //!< with its last byte filled up with ones
        std::vector<size_t> mcu_ends; //!< in bits
    };

    //! The tables are for luminance DC and AC, then colour DC and AC. Each is as in a DHT segment:
    //! sixteen counts, then the symbols.
    jpeg_scan(const std::array<fec::bytes, 4>& tables, size_t luminance_blocks);

    //! Stops early where the data ends or is no code. The last block may then lack coefficients.
    std::vector<block> decode(const fec::bytes& data, size_t most_blocks) const;
    //! Values beyond the range of baseline JPEG are clipped.
    coded encode(const std::vector<block>& blocks) const;

private:
    struct code_word {
        uint16_t bits = 0;
        uint8_t length = 0;
    };
    struct table {
        std::array<code_word, 256> words;
        std::array<uint8_t, 17> counts{}; //!< by length
        fec::bytes symbols;
    };
    class reader;

    size_t component_of(size_t block_number) const;

    std::array<table, 4> d_tables;
    size_t d_luminance_blocks;
};

} // namespace gr::skystation::pictures
