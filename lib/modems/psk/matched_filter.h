// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <vector>

namespace gr::skystation::psk {

constexpr double rolloff = 0.35;

//! A root-raised-cosine filter whose output can be taken at any time.
class matched_filter {
public:
    explicit matched_filter(double symbol_samples);

    //! So many samples must lie on each side of an output's place.
    size_t reach() const { return d_length / 2 + 1; }
    //! Gives `count` outputs, `step` samples apart from `place` on.
    void apply(const dsp::sample* samples, double place, double step, dsp::sample* output,
               size_t count) const;

private:
    size_t d_length;
    int d_phase_bits = 0;
    std::vector<float> d_taps; // One phase follows another, and each tap stands twice.
};

} // namespace gr::skystation::psk
