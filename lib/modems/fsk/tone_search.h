// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include "modems/fsk/tones.h"

#include <optional>

namespace gr::skystation::fsk {

//! Where a signal may lie, in cycles per nominal bit.
struct tuning_range {
    double reach;       //!< of its centre, to each side of zero
    double usual_shift; //!< assumed where the spectrum does not show two tones
    double most_shift;
    double given_shift = 0; //!< tried too, since descriptions are not always right

    //! No signal in the range has much power beyond this.
    double edge() const { return reach + most_shift / 2 + 1; }
};

struct band {
    double centre;
    double width;
};

//! A smoothed spectrum, which shows where signals stand above the noise.
class band_survey {
public:
    //! Frequencies are in the unit of `sample_rate`. Signals are about 1 wide, and within ±`edge`.
    band_survey(double sample_rate, double edge);

    void measure(const dsp::sample* samples, size_t count);
    //! Smoothed; 0 outside the band.
    float amplitude_at(double frequency) const;
    bool stands_out(double frequency) const { return amplitude_at(frequency) > d_least_peak; }
    //! The power of the strongest peak above the noise, over that of the noise.
    float peak_snr() const { return std::norm(d_smoothed[d_strongest] / (d_floor + 1e-30f)) - 1; }
    //! The power of the noise in a band of width 1.
    float noise_density() const { return d_noise_density; }
    //! Up to two peaks, the stronger first.
    std::vector<double> peaks() const;
    //! The centre of the power above the noise within `reach` of a peak.
    double centroid(double peak, double reach) const;
    //! The band that holds all that stands out within `reach` of the strongest peak, if that is
    //! strong enough for a discriminator.
    std::optional<band> occupied(double reach) const;
    //! The centre of a signal that has lately risen from the background. Steady carriers, however
    //! strong, do not hide it.
    std::optional<double> newcomer() const;
    //! The mean frequency in a band, and twice the standard deviation.
    band spread(const band& within) const;
    //! Whether what lies outside these tones would disturb a correlation over one unit of time.
    bool leaks_into(const tone_pair& tones) const;

private:
    void smooth_amplitudes();
    void update_background();

    dsp::fft d_fft;
    double d_bin;
    int d_edge_bins;
    std::vector<float> d_taper;
    std::vector<float> d_powers;     // of the whole spectrum, in the FFT's order
    std::vector<float> d_amplitudes; // from −edge to +edge
    std::vector<float> d_smoothed;
    std::vector<float> d_background; // follows d_smoothed down at once, and up slowly
    int d_strongest = 0;             // index of d_smoothed
    float d_floor = 0;
    float d_noise_density = 0;
    float d_least_peak = 0;
};

//! Proposes tones for a window from its spectrum.
class tone_search {
public:
    tone_search(double samples_per_bit, const tuning_range& range, const window_shape& shape);

    //! The likeliest first; none if there is only noise.
    std::vector<tone_pair> propose(const dsp::sample* window);
    //! For the same window.
    std::optional<band> occupied() const;
    float peak_snr() const { return d_survey.peak_snr(); }
    float noise_per_bit() const { return d_survey.noise_density(); }
    bool has_neighbour(const tone_pair& tones) const { return d_survey.leaks_into(tones); }
    //! Whether these tones are a sideband of AFSK on an FM carrier, which is that mode's to hear.
    bool is_afsk_sideband(const dsp::sample* window, const tone_pair& tones);

private:
    tuning_range d_range;
    band_survey d_survey;
    size_t d_first;
    size_t d_count;
};

} // namespace gr::skystation::fsk
