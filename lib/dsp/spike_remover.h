// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <vector>

namespace gr::skystation::dsp {

//! Subtracts the mean of the last two seconds, which is the spike that a radio has at 0 Hz.
//! Digital silence stays silent, and the output does not depend on how the input is cut.
class spike_remover {
public:
    explicit spike_remover(double sample_rate_hz);

    //! `output` may be `input`. It is multiplied by any `factors`, which spares a mixer its own
    //! pass.
    void remove(const sample* input, sample* output, size_t count, const sample* factors = nullptr);
    //! While false, the spike is taken to stay as it was, unless the input shows it to have gone.
    void set_measuring(bool is_measuring) { d_is_measuring = is_measuring; }

private:
    void measure(sample sum);

    std::vector<sample> d_piece; // gathers the input of a piece that spans calls
    size_t d_filled = 0;
    float d_most_pieces;
    float d_pieces = 0; // that d_spike is the mean of
    sample d_spike = 0;
    bool d_is_measuring = true;
    sample d_left = 0; // the output's recent mean
};

} // namespace gr::skystation::dsp
