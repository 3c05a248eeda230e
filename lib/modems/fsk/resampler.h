// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <cstdint>
#include <vector>

namespace gr::skystation::fsk {

//! Filters real or complex samples and changes their rate by any ratio. It adds no delay: output n
//! stands at time n / output_rate_hz.
template <class Sample>
class resampler {
public:
    //! Keeps what lies below `pass_hz` and removes what lies above `stop_hz`. Both edges move down
    //! where the input's rate is too low for them.
    resampler(double input_rate_hz, double output_rate_hz, double pass_hz, double stop_hz);

    void push(const Sample* samples, size_t count, std::vector<Sample>& output);
    //! Pushes the silence that brings out the last outputs.
    void flush(std::vector<Sample>& output);

private:
    double d_step; // inputs per output
    size_t d_phases;
    size_t d_length;           // of one phase, in samples; whole vectors
    std::vector<float> d_taps; // phase after phase; each tap twice if the samples are complex
    std::vector<Sample> d_held;
    uint64_t d_dropped = 0;
    uint64_t d_made = 0;
};

} // namespace gr::skystation::fsk
