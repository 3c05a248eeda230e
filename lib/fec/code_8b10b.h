// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/bits.h"

//! The balanced line code of Widmer and Franaszek, with ten symbols to a byte.
namespace gr::skystation::fec::code_8b10b {

constexpr size_t word_bits = 10;
//! K.28.5, which no data holds at any shift. It leaves the running disparity positive.
constexpr unsigned comma = 0b0011111010;

//! The running disparity begins positive.
bits encode(const bytes& data);
//! The LLRs of the bytes in whole words, highest bit first. An invalid word gives weak ones.
llrs decode(const llrs& symbols);
//! How many of the words could not stand where they do. Half of those in noise cannot.
size_t violations(const float* symbols, size_t words);

} // namespace gr::skystation::fec::code_8b10b
