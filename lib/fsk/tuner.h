// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include "fsk/tones.h"

namespace gr::skystation::fsk {

//! Where a signal may lie, in cycles per nominal bit.
struct tuning_range {
    double reach;       //!< of its centre, to each side of zero
    double usual_shift; //!< assumed where the spectrum does not show two tones
    double most_shift;

    //! No signal in the range has much power beyond this.
    double edge() const { return reach + most_shift / 2 + 1; }
};

//! A smoothed spectrum, which shows where signals stand above the noise.
class band_survey {
public:
    //! Frequencies are in the unit of `sample_rate`. Signals are about 1 wide, and within ±`edge`.
    band_survey(double sample_rate, double edge);

    size_t least_samples() const { return d_fft.size(); }
    void measure(const dsp::sample* samples, size_t count);
    //! Up to two peaks, the stronger first.
    std::vector<double> peaks() const;
    //! The centre of the power above the noise within `reach` of a peak.
    double centroid(double peak, double reach) const;

private:
    dsp::fft d_fft;
    double d_bin;
    int d_edge_bins;
    std::vector<float> d_taper;
    std::vector<float> d_amplitudes; // from −edge to +edge
    float d_floor = 0;
};

//! Proposes tones for a window from its spectrum.
class tuner {
public:
    tuner(double samples_per_bit, const tuning_range& range, const window_shape& shape);

    //! The likeliest first; none if there is only noise.
    std::vector<tone_pair> propose(const dsp::sample* window);

private:
    tuning_range d_range;
    band_survey d_survey;
    size_t d_first;
    size_t d_count;
};

} // namespace gr::skystation::fsk
