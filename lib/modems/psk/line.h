// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <cstdint>
#include <optional>
#include <vector>

namespace gr::skystation::psk {

//! The phase of a spectral line through a series that has one value for each symbol.
struct line {
    std::vector<double> turns; //!< They are unwrapped, and lie at the centres of the blocks.
    size_t block;
    double cycles; //!< It is the mean frequency, in cycles a symbol.

    double turns_at(double symbol) const;
};

//! Finds the strongest line within `reach_cycles` of 0, if it is beyond chance. Its frequency may
//! change by `most_chirp` with each symbol. Its phase is averaged over the time that predicts the
//! series best, which is long in noise, and short for bursts and unsteady oscillators.
std::optional<line> follow_line(const std::vector<dsp::sample>& series, double reach_cycles,
                                double most_chirp);

//! The summed power spectra of at most `most_segments`, which are spread evenly over the samples.
std::vector<float> summed_spectrum(const dsp::sample* samples, size_t count, size_t size,
                                   size_t most_segments = SIZE_MAX);

} // namespace gr::skystation::psk
