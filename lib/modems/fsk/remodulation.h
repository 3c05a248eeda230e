// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/fsk/eye.h"

namespace gr::skystation::fsk {

//! Integrates a discriminator's audio, on the grid, back into the radio signal's phase and detects
//! that coherently. Clicks become whole turns and vanish, if the discriminator's gain is right. A
//! weak signal's level says little of that, so the gain is the one whose trellis scores best.
std::vector<float> detect_remodulated(const float* audio, const eye& decided,
                                      const std::vector<float>& times, const window_shape& shape);

} // namespace gr::skystation::fsk
