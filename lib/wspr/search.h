// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "wspr/slot.h"

//! Two ways to find where signals may be. Each gives the likeliest first.
namespace gr::skystation::wspr {

struct candidate {
    track where;
    float score;
    bool is_coherent; //!< found by its phase, and so placed more exactly
};

//! Correlates the power of the tones with the sync sequence. It does not mind fading.
std::vector<candidate> search_by_power(const slot& band);

//! Correlates the waveform with the two tones that the sync bit allows, eight symbols at a time.
//! On a calm path it reaches 2 dB deeper.
std::vector<candidate> search_by_phase(const slot& band, unsigned threads);

} // namespace gr::skystation::wspr
