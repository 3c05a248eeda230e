// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum/excerpt.h"

//! A receiver that is retuned for Doppler makes steps in frequency, which throw a demodulator.
namespace gr::skystation::spectrum {

enum class keying { phase, frequency };

//! Takes the steps out of BPSK or narrow FSK near 0 Hz, with no jump in phase, and says whether it
//! found any. They show from about 7 dB Es/N0, and from a fiftieth to a quarter of the baud rate.
bool remove_steps(series& signal, keying kind, double baud);

} // namespace gr::skystation::spectrum
