// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/hf/watterson.h"

namespace gr::skystation::hf {

//! Watterson paths from one or two antennas to one or two, by the Kronecker model. Two sending
//! antennas share the power of one. Each receiving antenna has its own noise.
class mimo_watterson {
public:
    mimo_watterson(double sample_rate_hz, uint64_t seed, double start_s = 0);

    void set_paths(double delay_s, double spread_hz);
    void set_noise(double noise_rms);
    //! Of a path's complex gains at the two antennas of either end, from 0 to 1.
    void set_correlation(double correlation);

    void pass(const std::vector<const dsp::sample*>& inputs,
              const std::vector<dsp::sample*>& outputs, size_t count);

private:
    std::vector<watterson> d_pairs; // independent, at 2·output + input
    float d_correlation = 0;
    std::vector<dsp::sample> d_mixed, d_faded;
};

} // namespace gr::skystation::hf
