// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/resampler.h"

namespace gr::skystation::dsp {

//! Lowers a rate by a whole factor, in cheap stages, to between `least_rate_hz` and a quarter more
//! where the input allows. Keeps ±`pass_hz` free of aliases. It adds no delay.
class decimator {
public:
    decimator(double sample_rate_hz, double least_rate_hz, double pass_hz, double stop_db = 60);

    size_t factor() const { return d_factor; }
    void push(const sample* samples, size_t count, std::vector<sample>& output);
    //! Pushes the silence that brings out the last outputs.
    void flush(std::vector<sample>& output);

private:
    size_t d_factor = 1;
    size_t d_look_ahead = 0;
    std::vector<resampler<sample>> d_stages;
    std::vector<std::vector<sample>> d_between;
};

} // namespace gr::skystation::dsp
