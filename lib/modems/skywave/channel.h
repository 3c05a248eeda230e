// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/skywave/format.h"

namespace gr::skystation::skywave {

//! A block's samples, one to a symbol, start this many before its strongest path. That leaves room
//! on either side for a path 7.5 ms away, and for the tails of its pulse.
constexpr int reach = 20;
constexpr int taps = 2 * reach + 1;
//! The channel is taken as constant for this many symbols, which is good to -19 dB at a Doppler
//! spread of 30 Hz and to -45 dB at 1.5 Hz.
constexpr int segment_length = 8;

inline int sample_count(const block_kind& kind) { return kind.length() + taps - 1; }
static_assert((taps - 1) % segment_length == 0);

//! What is believed of one antenna's symbols, with a response's length of silence on each side.
class soft_symbols {
public:
    explicit soft_symbols(const signal& known)
        : d_means(known.size() + 2 * taps), d_variances(d_means.size())
    {
        std::copy(known.begin(), known.end(), means());
    }

    dsp::sample* means() { return &d_means[taps]; }
    const dsp::sample* means() const { return &d_means[taps]; }
    float* variances() { return &d_variances[taps]; }
    const float* variances() const { return &d_variances[taps]; }

private:
    signal d_means;
    std::vector<float> d_variances;
};

//! From one antenna to another: for each tap, its gain in each segment.
using response = std::array<signal, taps>;

//! A receiving antenna's samples of a block, and what is known of how they came about.
struct antenna {
    signal samples;
    std::vector<response> responses{}; //!< from each transmitting antenna
    signal residual{};                 //!< the samples less the signal of the symbols' means
    std::vector<float> noise{};        //!< in each segment, with the error of the responses
    std::vector<float> weights{};      //!< for each sample, the inverse of the residual's variance
    float signal_power = 0, noise_power = 0; //!< over the block
};

//! The taps that matter, from `first` up to but without `end`.
struct tap_span {
    int first = 0, end = 0;
};

} // namespace gr::skystation::skywave
