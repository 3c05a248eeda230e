// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/bpsk/window.h"

namespace gr::skystation::bpsk {

//! The bins, from `lowest` to `highest`, around which a signal of `baud_bins` is likeliest to lie.
//! Each is good to about a tenth of the baud rate.
std::vector<double> search_band(const window_spectrum& band, double lowest, double highest,
                                double baud_bins);

} // namespace gr::skystation::bpsk
