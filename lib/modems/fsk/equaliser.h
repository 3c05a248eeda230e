// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/fsk/eye.h"

namespace gr::skystation::fsk {

//! Detects a baseband signal through whatever filters it has passed, in noise of any colour.
//!
//! A least-squares fit to earlier decisions gives a filter that leaves white noise and two known
//! taps of ISI, which a trellis resolves. The fit also restores what AC coupling took away.
detection equalise(const std::vector<float>& waveform, const std::vector<float>& times,
                   const eye& decided, const window_shape& shape);

} // namespace gr::skystation::fsk
