// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"

#include <vector>

namespace gr::skystation::dsp {

//! Finds steady carriers, such as a radio's DC spike or a station tuning up, and subtracts them.
//! Scrambled BPSK has no lines of its own, and loses under 1% of its band to each.
class notches {
public:
    explicit notches(double samples_per_symbol);

    void clean(sample* samples, size_t count);

private:
    struct tone {
        std::complex<double> value, step; //!< at the next sample, and from one to the next
    };

    void subtract(tone& carrier, sample* samples, size_t count) const;
    void review();
    tone measure(size_t bin, sample line) const;

    double d_gain; // of each tone's loop, per sample
    fft d_transform;
    std::vector<float> d_window, d_powers;
    std::vector<float> d_lines; // the last block's powers where they stood out, else 0
    size_t d_filled = 0;
    std::vector<tone> d_tones;
};

} // namespace gr::skystation::dsp
