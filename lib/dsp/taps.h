// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::skystation::dsp {

//! A Kaiser-window low-pass filter of odd length and unit gain. Edges are in cycles per sample.
std::vector<float> low_pass_taps(double pass_edge, double stop_edge, double stop_db = 60);

//! The root-raised-cosine pulse of unit energy, `symbols` away from its centre.
double root_raised_cosine(double symbols, double rolloff);
//! One bit after a Gaussian filter, `bits` away from its centre.
double gaussian_pulse(double bits, double bt);

} // namespace gr::skystation::dsp
