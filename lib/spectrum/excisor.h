// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"

#include <vector>

namespace gr::skystation::spectrum {

//! Takes given carriers out of a stream, by clearing their bins in long overlapping transforms. It
//! finds each one anew in every transform, so they may wander. It adds no delay: an output appears
//! once the transforms that cover it are complete.
class excisor {
public:
    static constexpr double segment_s = 0.15; //!< A transform is at least this long.

    explicit excisor(double sample_rate_hz);

    //! The carriers lie at these frequencies, of which `centre_hz` is at 0 Hz in the samples.
    void aim_at(const std::vector<double>& carriers_hz, double centre_hz)
    {
        d_carriers_hz = carriers_hz;
        d_centre_hz = centre_hz;
    }
    void push(const dsp::sample* samples, size_t count, std::vector<dsp::sample>& output);
    void flush(std::vector<dsp::sample>& output);

private:
    void clean_segment(std::vector<dsp::sample>& output);
    void clear(double carrier_hz, dsp::sample* bins) const;

    dsp::fft d_forward, d_inverse;
    double d_bin_hz, d_centre_hz = 0;
    std::vector<double> d_carriers_hz;
    std::vector<float> d_window;
    std::vector<dsp::sample> d_held;
    std::vector<dsp::sample> d_tail; // of the last segment; empty before the first
};

} // namespace gr::skystation::spectrum
