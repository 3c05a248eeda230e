// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"
#include "spectrum/ranges.h"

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

//! The time of a burst, from the first sample, if its power shows it. Otherwise it is all the time.
interval loudest_part(const series& signal, float least_contrast);

//! The times, from the first sample, of the bursts that stand clearly above the pauses around them.
std::vector<interval> clear_bursts(const series& signal);

//! The spectrum of `count` samples and zeros up to `size`. It is valid until this thread's
//! next transform of that size.
const dsp::sample* transform(const dsp::sample* samples, size_t count, size_t size);

//! A stretch of samples, transformed once, from which any number of bands can be taken.
class excerpt {
public:
    explicit excerpt(const series& signal);

    double rate_hz() const { return d_rate_hz; }
    double duration_s() const { return d_count / d_rate_hz; }
    //! The samples were divided by this, so that fourth powers neither overflow nor vanish.
    float rms() const { return d_rms; }

    //! It is the mean of the real parts, on their own scale.
    double mean() const { return d_bins[0].real() * d_rms * d_bins.size() / d_count; }

    //! The band, moved to 0 Hz, at `least_rate_hz` or up to a third more. Its edges are soft, and
    //! 6 dB down at its ends.
    series band(const span& wanted, double least_rate_hz) const;
    //! The frequency that band() takes for this centre.
    double nearest_bin_hz(double hz) const { return std::round(hz / bin_hz()) * bin_hz(); }
    //! The power in a band, and the mean frequency of that power.
    std::pair<float, double> power_and_centre_hz(const span& wanted) const;
    //! The share of all the power that lies in lines.
    float line_share() const;
    //! Cuts the lines at positive frequencies down to the level around them.
    void clip_positive_lines();

private:
    double bin_hz() const { return d_rate_hz / d_bins.size(); }

    size_t d_count;
    double d_rate_hz;
    float d_rms;
    std::vector<dsp::sample> d_bins;
};

//! Turns each bin into how far it stands above those around it.
void divide_by_surroundings(std::vector<float>& powers);

} // namespace gr::skystation::spectrum
