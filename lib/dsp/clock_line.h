// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include "dsp/power.h"

namespace gr::skystation::dsp {

//! Finds a symbol clock as a spectral line (after Oerder and Meyr). Its input is a waveform that
//! peaks at each symbol, mixed down by the nominal rate and summed in groups.
class clock_line_estimator {
public:
    static constexpr double most_rate_error = 0.045;
    struct line {
        double cycles_per_group; //!< off the nominal rate
        float strength;          //!< over the noise beside it
        float phase_rad;         //!< at the first group
    };

    //! Most transmitters count a crystal: `nominal_llr` favours the nominal rate over any other.
    clock_line_estimator(size_t bins, double symbols_per_group, float nominal_llr)
        : d_fft(bins),
          d_reach(most_rate_error * symbols_per_group * bins),
          d_nominal_llr(nominal_llr)
    {
    }

    //! Adds to `evidence`, the log-likelihood of each rate so far, and gives the likeliest line.
    line find(const sample* groups, size_t count, std::vector<float>& evidence)
    {
        const float noise = energy_of(groups, count) + 1e-20f;
        std::copy_n(groups, count, d_fft.input());
        const sample* spectrum = d_fft.execute();
        const auto at = [&](int bin) { return spectrum[bin & (d_fft.size() - 1)]; };
        evidence.resize(2 * d_reach + 1);
        for (int bin = -d_reach; bin <= d_reach; ++bin)
            evidence[bin + d_reach] += std::norm(at(bin)) / noise;
        const auto best = std::max_element(evidence.begin(), evidence.end());
        const int bin =
            *best > evidence[d_reach] + d_nominal_llr ? best - evidence.begin() - d_reach : 0;
        return {double(bin) / d_fft.size(), std::norm(at(bin)) / noise, std::arg(at(bin))};
    }

private:
    fft d_fft;
    int d_reach;
    float d_nominal_llr;
};

} // namespace gr::skystation::dsp
