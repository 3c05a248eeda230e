// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum/classifier.h"

//! A receiver that is retuned for Doppler makes steps in frequency, which throw a demodulator.
namespace gr::skystation::spectrum {

//! Takes the steps out of BPSK or narrow FSK near `centre_hz`, with no jump in phase, and says
//! whether it found any. They show from about 7 dB Es/N0, and from a fiftieth to a quarter of the
//! baud rate. Of audio, only that signal's band is left.
bool remove_steps(series& signal, bool is_iq, double centre_hz, modulation kind, double baud);

} // namespace gr::skystation::spectrum
