// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/fsk/tone_search.h"

namespace gr::skystation::fsk {

//! The frequency of the signal in one band of a window. Unlike correlation with two tones, this
//! needs no guess at them, and does not mind a wide shift that is swept rather than stepped.
class discriminator {
public:
    discriminator(const dsp::sample* samples, double samples_per_bit, int bits,
                  const band& occupied);

    //! On the grid, smoothed over about a bit. It rises with frequency.
    const std::vector<float>& levels() const { return d_levels; }
    //! The frequencies that runs of 0 and of 1 reach.
    tone_pair measured_tones(const std::vector<float>& times, const eye& decided) const;

private:
    double d_centre;
    int d_steps_per_point;
    std::vector<dsp::sample> d_turns; // on the grid: the phasor of the turn during one step
    std::vector<float> d_levels;
};

} // namespace gr::skystation::fsk
