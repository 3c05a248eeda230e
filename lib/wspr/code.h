// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "wspr/protocol.h"

#include <optional>
#include <vector>

//! The convolutional code, of rate 1/2 and constraint length 32, and its interleaver.
namespace gr::skystation::wspr {

//! The high bit of each symbol, in the order of sending.
using codeword = per_symbol<uint8_t>;

//! ln(P(1) / P(0)) for each bit of a codeword.
using soft_bits = per_symbol<float>;

//! The two bits that the encoder gives with these last 32 inputs, the first of them in bit 1.
inline int code_bits(uint32_t inputs)
{
    return __builtin_parity(inputs & 0xf2d05351) << 1 | __builtin_parity(inputs & 0xe4613c47);
}

//! The symbol that carries each of the encoder's bits.
const per_symbol<uint8_t>& interleaver();

codeword encode(payload bits);

//! The tones, 0 to 3.
per_symbol<uint8_t> channel_symbols(payload bits);

//! Fano's sequential search. Nothing if it has not reached the end after `most_steps`.
std::optional<payload> decode_sequentially(const soft_bits& soft, size_t most_steps);

//! Ordered-statistics decoding: the likeliest `count` of the words that contradict at most `order`
//! of the 50 surest independent bits, best first.
std::vector<payload> decode_by_order(const soft_bits& soft, int order, size_t count);

} // namespace gr::skystation::wspr
