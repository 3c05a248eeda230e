// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/bits.h"

#include <algorithm>

namespace gr::skystation::framing {

//! A word that announces one of a protocol's sizes of block.
struct size_tag {
    uint64_t word;
    size_t data_bytes, parity_bytes;
};

//! The tag that agrees best with so many LLRs.
template <typename Tags>
const size_tag& likeliest_tag(const Tags& tags, const float* heard, size_t count)
{
    return *std::max_element(std::begin(tags), std::end(tags), [&](auto& one, auto& other) {
        return fec::correlation(heard, one.word, count) <
               fec::correlation(heard, other.word, count);
    });
}

//! The first tag that has room for the data; one must.
template <typename Tags>
const size_tag& first_that_fits(const Tags& tags, size_t data_bytes)
{
    return *std::find_if(std::begin(tags), std::end(tags),
                         [&](const size_tag& tag) { return tag.data_bytes >= data_bytes; });
}

} // namespace gr::skystation::framing
