// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/resampler.h"
#include "modems/skywave/records.h"

namespace gr::skystation::skywave {

//! One burst, as samples of magnitude 1 or less for each antenna. It is made a block at a time, so
//! a long one needs no more memory than a short one.
class modulator {
public:
    //! `lead_s` of filler comes first, while the transmitter comes up.
    modulator(double sample_rate_hz, double centre_hz, std::vector<block> blocks, double lead_s);

    //! The next stretch, which is not empty and is equally long for each antenna.
    std::vector<signal> next();
    bool has_ended() const { return d_sent == d_shaped[0].size() && d_next == d_blocks.size(); }

private:
    double d_cycles;
    double d_turns = 0;
    size_t d_stretch; // of shaped samples
    std::vector<block> d_blocks;
    size_t d_next = 0;
    std::vector<signal> d_shaped;
    size_t d_sent = 0;
    std::vector<dsp::resampler<dsp::sample>> d_resamplers;
};

//! How long such a burst lasts.
double air_time_s(const std::vector<block>& blocks);

} // namespace gr::skystation::skywave
