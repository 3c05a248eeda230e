// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "wspr/channel.h"

//! A sender of steady level whose phase may jump between symbols, as a synthesiser's does when it
//! is set anew. The phase is the state of a hidden Markov model, with `path.jump_chance`.
namespace gr::skystation::wspr::phase_jumps {

//! As `wspr::evidence`.
double evidence(const tones& heard, const channel& path, const codeword* word);

//! P(1) / P(0) for each bit, from all the symbols, and from the earlier bits of `word` if given.
per_symbol<double> odds(const tones& heard, const channel& path, const codeword* word);

} // namespace gr::skystation::wspr::phase_jumps
