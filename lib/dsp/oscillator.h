// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

namespace gr::skystation::dsp {

//! Writes exp(2πj·(turns + cycles·n + chirp·n²/2)) for n from 0 up to `count`: `cycles` is the
//! frequency per sample and `chirp` its rise per sample. Good to 0.001 rad for any count.
void oscillate(double turns, double cycles, double chirp, sample* output, size_t count);

} // namespace gr::skystation::dsp
