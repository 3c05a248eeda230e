// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/bpsk/window.h"

#include <array>

namespace gr::skystation::bpsk {

constexpr size_t group_samples = 4; // about a symbol
constexpr size_t group_count = channel_samples / group_samples;
using groups = std::array<dsp::sample, group_count>;

//! Squaring BPSK wipes out its data, and leaves its carrier at twice the phase.
groups squares_of(const channel& samples);

//! Turns a tuned signal onto the real axis. It follows a steady carrier with a long average, and
//! phase noise or a step in frequency, as from a retuned receiver, with short ones.
void align_phase(channel& samples);

} // namespace gr::skystation::bpsk
