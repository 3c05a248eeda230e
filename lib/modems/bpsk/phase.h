// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/bpsk/window.h"

namespace gr::skystation::bpsk {

constexpr size_t group_samples = 4; // about a symbol
using groups = std::vector<dsp::sample>;

//! Squaring BPSK wipes out its data, and leaves its carrier at twice the phase.
groups squares_of(const channel& samples);

//! Turns a tuned signal onto the real axis. It follows a steady carrier with a long average, and
//! phase noise or a step in frequency, as from a retuned receiver, with short ones.
//! A window of a larger `scale` may average for longer still.
void align_phase(channel& samples, size_t scale);

} // namespace gr::skystation::bpsk
