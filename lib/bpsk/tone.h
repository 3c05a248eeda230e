// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bpsk/window.h"

#include <optional>

namespace gr::skystation::bpsk {

//! The bin of a line that stands out in a channel's spectrum.
std::optional<ptrdiff_t> find_tone(const dsp::sample* bins);

//! Subtracts the steady tone near `bin`. A notch would also cut a hole in the signal beneath it.
//! `taper` is the weight of each sample in the window.
void subtract_tone(channel& samples, double bin, const std::vector<float>& taper);

} // namespace gr::skystation::bpsk
