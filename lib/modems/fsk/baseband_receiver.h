// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/fsk/clock.h"
#include "modems/fsk/eye.h"

namespace gr::skystation::fsk {

//! Demodulates FSK in the output of an FM discriminator, sampled on the grid.
//!
//! Detector 0 equalises and 1 just slices. The others rebuild the radio signal's phase, each for
//! one likely modulation index: where that is right, the discriminator's clicks become whole
//! turns, and vanish.
class baseband_receiver {
public:
    using input = float;

    explicit baseband_receiver(const window_shape& shape);

    window_result demodulate(const float* window);
    //! Adds what it finds in another version of the same window.
    void demodulate_more(const float* window, window_result& result);

private:
    window_shape d_shape;
    clock_finder d_clock_finder;
};

} // namespace gr::skystation::fsk
