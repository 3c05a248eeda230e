// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum/classifier.h"

//! A receiver that is retuned for Doppler makes steps in frequency, which throw a demodulator.
namespace gr::skystation::spectrum {

struct frequency_step {
    double time_s, size_hz;
};

//! The steps in BPSK or narrow FSK near `centre_hz`, in order of time. They show from about 7 dB
//! Es/N0, and from a fiftieth to a quarter of the baud rate.
std::vector<frequency_step> find_steps(const excerpt& input, double centre_hz, modulation kind,
                                       double baud);

//! Takes them out with no jump in phase, and keeps the mean frequency.
void remove_steps(const std::vector<frequency_step>& steps, series& signal);

} // namespace gr::skystation::spectrum
