// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"

#include <vector>

namespace gr::skystation::spectrum {

//! Samples with their rate.
struct series {
    std::vector<dsp::sample> samples;
    double rate_hz;

    double duration_s() const { return samples.size() / rate_hz; }
};

//! Brings each 64 samples to unit power, so that the roar of an open squelch drowns no quiet burst.
void level(series& signal);

//! The spectrum of `count` samples and zeros up to `size`. It is valid until this thread's
//! next transform of that size.
const dsp::sample* transform(const dsp::sample* samples, size_t count, size_t size);

//! A stretch of samples, transformed once, from which any number of bands can be taken.
class excerpt {
public:
    excerpt(const dsp::sample* samples, size_t count, double rate_hz);

    double rate_hz() const { return d_rate_hz; }
    double duration_s() const { return d_count / d_rate_hz; }
    //! The band, moved to 0 Hz, at `least_rate_hz` or up to a third more. Its edges are soft, and
    //! 6 dB down at `width_hz`.
    series band(double centre_hz, double width_hz, double least_rate_hz) const;
    //! The mean power in cells of this width, from 0 Hz up to half the rate.
    std::vector<float> positive_powers(double cell_hz) const;
    //! The share of the power that lies within reach of any of these frequencies.
    float share_near(const std::vector<double>& lines_hz, double reach_hz) const;
    //! Cuts the lines at positive frequencies down to the level around them.
    void clip_positive_lines();

private:
    double bin_hz() const { return d_rate_hz / d_bins.size(); }

    size_t d_count;
    double d_rate_hz;
    std::vector<dsp::sample> d_bins;
};

//! How far each bin of `powers` stands above those around it.
void divide_by_surroundings(std::vector<float>& powers);

} // namespace gr::skystation::spectrum
