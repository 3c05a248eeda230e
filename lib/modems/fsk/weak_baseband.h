// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/fsk/clock.h"
#include "modems/fsk/eye.h"

namespace gr::skystation::fsk {

//! Follows FSK in a discriminator's audio, on the grid, down to where error-correcting codes work.
class weak_baseband_receiver {
public:
    weak_baseband_receiver(const window_shape& shape, double weakest_snr);

    //! Takes every window in turn. The soft bits are LLRs.
    std::vector<detection> demodulate(const float* window);
    //! Whether that left nothing for the detectors of stronger signals to do better.
    bool suffices() const { return d_suffices; }

private:
    window_shape d_shape;
    double d_weakest_snr;
    clock_finder d_clock_finder;
    std::vector<float> d_rate_evidence;
    weak_gate d_gate;
    bool d_suffices = false;
};

} // namespace gr::skystation::fsk
