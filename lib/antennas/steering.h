// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <array>
#include <vector>

namespace gr::skystation::antennas {

using dsp::sample;

//! Of the two antennas in one bin of a spectrum, summed over time.
struct covariance {
    float first = 0, second = 0;
    sample cross = 0; //!< the first times the second's conjugate

    void operator+=(const covariance& other)
    {
        first += other.first;
        second += other.second;
        cross += other.cross;
    }
};

//! What each antenna is multiplied by, in a sum of the two.
using weights = std::array<sample, 2>;

//! Maximal-ratio weights for each signal in a spectrum: the dominant eigenvector of the covariance
//! within its band, once the noise has been whitened. Their phase moves as little as it can from
//! one call to the next, so that a carrier stays coherent while its polarisation turns.
class maximal_ratio {
public:
    explicit maximal_ratio(size_t bin_count);

    //! Weights for each bin, from covariances that are summed over this many spectra.
    const std::vector<weights>& steer(const std::vector<covariance>& bins, size_t spectra);

private:
    std::vector<weights> d_eigenvectors; // of the whitened antennas
    std::vector<weights> d_weights;
};

constexpr size_t beam_count = 6;

//! Each antenna alone, and their sum at four phases, with the noise levelled. Whatever a signal's
//! polarisation, one of these is within 1.03 dB of its maximal-ratio weights.
std::array<weights, beam_count> fixed_beams(const std::vector<covariance>& bins);

} // namespace gr::skystation::antennas
