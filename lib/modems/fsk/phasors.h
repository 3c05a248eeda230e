// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <vector>

namespace gr::skystation::fsk {

//! dsp::phasor() of many values at once, to within 1e-4.
std::vector<dsp::sample> phasors(const std::vector<float>& turns);

} // namespace gr::skystation::fsk
