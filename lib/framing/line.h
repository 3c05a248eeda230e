// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/description.h"

namespace gr::skystation::framing {

//! What is done to a whole burst, preamble and sync words included, in this order.
struct line {
    bool is_inverted = false;
    bool is_differential = false; //!< a 1 changes the level; inverted too, that is NRZI
    bool is_g3ruh = false;
    bool is_manchester = false;

    //! From the key `line_code`.
    static line read(settings& keys);

    //! Channel symbols to a bit.
    size_t width() const { return is_manchester ? 2 : 1; }
    //! Whether both decode alike, but for polarity.
    bool is_like(const line& other) const;
    fec::bits encode(const fec::bits& data) const;
    //! Makes `decoded` as long as `heard`: the LLR of the bit that would end at each symbol.
    void decode(const fec::llrs& heard, fec::llrs& decoded) const;

    static constexpr size_t memory_symbols = 38; //!< how far back decode() looks
};

} // namespace gr::skystation::framing
