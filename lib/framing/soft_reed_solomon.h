// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/reed_solomon.h"

namespace gr::skystation::framing {

struct correction {
    fec::bytes word; //!< data and parity
    double evidence_bits;
};

//! Generalised minimum distance decoding: erases more and more of the least reliable bytes. Gives
//! the first word with enough evidence, or else the one with most. Byte k belongs to codeword
//! k mod `depth`.
std::optional<correction> correct(const fec::reed_solomon& code, const fec::llrs& heard,
                                  size_t depth = 1);

//! The data followed by the parity of its `depth` interleaved codewords.
fec::bytes with_parity(const fec::reed_solomon& code, fec::bytes data, size_t depth = 1);

//! Every `depth`th group of `width` items, from group `first` on.
template <typename Item>
std::vector<Item> deinterleaved(const std::vector<Item>& all, size_t first, size_t depth,
                                size_t width = 1)
{
    std::vector<Item> some;
    for (size_t at = first * width; at < all.size(); at += depth * width)
        some.insert(some.end(), &all[at], &all[at] + width);
    return some;
}

} // namespace gr::skystation::framing
