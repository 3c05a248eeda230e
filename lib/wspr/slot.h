// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include "wspr/protocol.h"

#include <vector>

namespace gr::skystation::wspr {

using dsp::sample;

constexpr double slot_rate_hz = 375;
constexpr size_t samples_per_symbol = 256;
constexpr double band_edge_hz = 152; //!< signals are sought this far from the centre
constexpr double earliest_dt_s = -5;
constexpr double latest_dt_s = 7.5; //!< the last symbols are then lost
//! A slot's samples start this long before the even minute, and end 118 s after it.
constexpr double lead_s = 5;
constexpr size_t slot_samples = 123 * 375;

inline double bin_freq_hz(double bin, size_t bins)
{
    return (bin / bins - (2 * bin >= bins)) * slot_rate_hz;
}

//! Where a transmission lies in a slot.
struct track {
    double dt_s = 0;
    double freq_hz = 0;  //!< midway through
    double drift_hz = 0; //!< from start to end
    double stretch = 0;  //!< the share by which the sender's symbols are too long

    //! Times count from the slot's first sample.
    double middle_s() const { return lead_s + nominal_start_s + dt_s + transmission_s / 2; }
    double symbol_start_s(size_t symbol) const
    {
        return middle_s() + (symbol * symbol_s - transmission_s / 2) * (1 + stretch);
    }
    double freq_hz_at(double time_s) const
    {
        return freq_hz + drift_hz * (time_s - middle_s()) / transmission_s;
    }
    double carrier_turns_at(double time_s) const
    {
        return (freq_hz + freq_hz_at(time_s)) / 2 * (time_s - middle_s());
    }
};

//! Two minutes of the band, less the signals that have been taken out of it so far.
class slot {
public:
    static constexpr size_t padded_samples = 3 << 14;

    //! `samples` are finite, at slot_rate_hz. Zeros stand for what was not received.
    explicit slot(const std::vector<sample>& samples);

    //! For taking signals out. The rest of this class lags until one of the refreshes is called.
    sample* residual() { return d_residual.data(); }
    const sample* residual() const { return d_residual.data(); }
    void refresh_spectrum();
    //! Also looks anew for static crashes and the noise floor.
    void refresh();

    //! The residual, with each sample weighted by how far it can be trusted.
    const sample* weighted() const { return d_weighted; }
    const sample* spectrum() const { return d_spectrum; }
    double mean_weight(double from_s, double to_s) const;
    double received_s() const;
    //! The power of the noise in one hertz.
    double noise_density(double freq_hz) const;

private:
    void weigh_crashes();
    void weigh_surges();
    void measure_noise();

    std::vector<sample> d_residual;
    std::vector<bool> d_was_received;
    std::vector<float> d_weights;
    std::vector<float> d_weight_sums; // of all the samples before each
    std::vector<float> d_noise_densities;
    dsp::fft d_transform;
    sample* d_weighted;
    const sample* d_spectrum = nullptr;
};

} // namespace gr::skystation::wspr
