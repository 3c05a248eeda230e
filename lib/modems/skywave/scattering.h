// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include "modems/skywave/channel.h"

namespace gr::skystation::skywave {

//! Of a Doppler spectrum. It spans the segments of the longest block, and more than half as many
//! again, so that a block's end is not taken to lead back to its start.
constexpr int doppler_bins = 2048;
constexpr double doppler_bin_hz = baud / segment_length / doppler_bins;

//! The Doppler spectrum of each tap of one response, as measured, from -`half_band` bins on.
struct sounding {
    std::array<signal, taps> spectra;
    std::array<float, taps> noise; //!< in a bin
};

//! The scattering function: at which delays the power comes, and how fast it changes.
struct scattering {
    //! Orthonormal mixtures of the paths' pulses. A response is a sum of these.
    std::vector<std::array<float, taps>> shapes;
    //! For each sounding, the mean power of each shape.
    std::vector<std::vector<float>> powers;
    //! Of the Gaussian Doppler spectrum, in bins.
    float centre = 0, deviation = doppler_bins;

    //! The share of the power in a bin.
    float density(int bin) const;
};

//! Fits paths and a Doppler spectrum to the soundings. The paths are sought under the spectrum of
//! an `earlier` fit. `segments` is how long the soundings took.
scattering fit_scattering(const std::vector<sounding>& soundings, const scattering& earlier,
                          int segments);

} // namespace gr::skystation::skywave
