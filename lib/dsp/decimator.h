// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <vector>

namespace gr::skystation::dsp {

//! An FIR filter of odd length that keeps one output in `factor`. It adds no delay: output n is
//! centred on input n·factor, and appears once the samples after that one have been pushed.
class fir_decimator {
public:
    fir_decimator(const std::vector<float>& taps, size_t factor);

    void push(const sample* samples, size_t count, std::vector<sample>& output);
    //! How many inputs must follow an output's centre before it appears.
    size_t look_ahead() const { return d_length / 2; }

private:
    size_t d_length;
    size_t d_factor;
    std::vector<float> d_paired_taps; // each tap twice, for I and Q, padded to whole vectors
    std::vector<sample> d_held;
    size_t d_next = 0; // where the next output's window starts in d_held
};

//! Lowers a rate by a whole factor, in cheap stages, to between `least_rate_hz` and a quarter more
//! where the input allows. Keeps ±`pass_hz` free of aliases. Like fir_decimator, it adds no delay.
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
    std::vector<fir_decimator> d_stages;
    std::vector<std::vector<sample>> d_between;
};

} // namespace gr::skystation::dsp
