// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include "modems/fsk/tones.h"

namespace gr::skystation::fsk {

//! Cuts one signal out of a window. Correlation over a bit has high sidelobes, and would let a
//! strong neighbour through.
class band_filter {
public:
    band_filter(double samples_per_bit, int bits);

    //! Nothing passes that lies this far beyond the tones, in cycles per bit.
    static constexpr double stop_margin = 0.5;

    //! The window with only the band around these tones. It is valid until the next call.
    const dsp::sample* isolate(const dsp::sample* window, const tone_pair& tones);

private:
    double d_samples_per_bit;
    size_t d_length;
    dsp::fft d_to_spectrum;
    dsp::fft d_to_samples;
};

} // namespace gr::skystation::fsk
