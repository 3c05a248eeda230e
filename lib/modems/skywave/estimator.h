// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/skywave/smoother.h"

namespace gr::skystation::skywave {

//! Estimates a block's responses and noise, from its known symbols and its soft ones alike. It
//! learns the paths' delays and Doppler spread from the block itself, so it has nothing to set.
class channel_estimator {
public:
    //! Forgets the last block.
    void start(const block_kind& kind, std::vector<antenna>& antennas);
    //! Improves all that `antennas` hold beside their samples.
    void refine(const std::vector<soft_symbols>& sent, std::vector<antenna>& antennas);

    tap_span span() const { return d_span; }
    //! Of the paths, from the frequency at which the samples were taken.
    double shift_hz() const { return d_scattering.centre * doppler_bin_hz; }

private:
    sounding sound(const soft_symbols& sent, const antenna& heard, const response& known);
    void choose_span(const std::vector<antenna>& antennas);
    void weigh(const std::vector<soft_symbols>& sent, float error, antenna& heard) const;

    dsp::fft d_transform{doppler_bins};
    smoother d_smoother;
    scattering d_scattering;
    tap_span d_span;
    int d_segments = 0, d_period = 0; // the latter of the pilots, in segments
    std::vector<float> d_taper;
    std::vector<float> d_errors; // of each antenna's responses
};

} // namespace gr::skystation::skywave
