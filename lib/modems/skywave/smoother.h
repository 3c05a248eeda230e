// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/skywave/scattering.h"

namespace gr::skystation::skywave {

//! The Wiener smoother of several fading gains that are seen together, and unevenly in time.
class smoother {
public:
    //! The weighted least-squares problem of each segment.
    struct evidence {
        std::vector<signal> products; //!< of regressors a and b, at a·count + b
        std::vector<signal> with_samples;
    };

    struct result {
        std::vector<signal> gains;
        float error; //!< mean square, of all gains together
    };

    //! The most probable gains, given their mean powers and Doppler spectrum. It works by
    //! conjugate gradients on their spectra, where that prior is diagonal.
    result solve(const evidence& seen, const std::vector<float>& powers, const scattering& doppler);

private:
    std::vector<signal> to_gains(const signal& spectra, size_t segments);
    signal to_spectra(const std::vector<signal>& gains);

    dsp::fft d_forward{doppler_bins}, d_inverse{doppler_bins, dsp::fft::direction::inverse};
    std::vector<int> d_bins;         // in which the gains have power
    std::vector<float> d_deviations; // for each gain, in each of those
};

} // namespace gr::skystation::skywave
