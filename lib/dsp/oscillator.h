// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <vector>

namespace gr::skystation::dsp {

//! Writes exp(2πj·(turns + cycles·n + chirp·n²/2)) for n from 0 up to `count`: `cycles` is the
//! frequency per sample and `chirp` its rise per sample. Good to 0.001 rad for any count.
void oscillate(double turns, double cycles, double chirp, sample* output, size_t count);
//! Multiplies by that oscillator, and returns its turns at the next sample. `output` may be
//! `input`.
double mix(const sample* input, sample* output, size_t count, double turns, double cycles,
           double chirp = 0);
//! phasor() of many values at once, to within 1e-4.
std::vector<sample> phasors(const std::vector<float>& turns);

} // namespace gr::skystation::dsp
