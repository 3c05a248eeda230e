// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/lora/filter_bank.h"

#include <optional>

namespace gr::skystation::lora {

//! Several chirps in a row that may be a preamble.
struct alarm {
    //! A chirp would begin at this chip, if the signal were at the centre of the channel.
    double chip;
    float power;
};

//! Watches a channel of one sample a chip for one kind of chirp. Dechirped, a preamble is the same
//! tone in one symbol after another, whatever its timing, so each tone's power is added up.
class preamble_detector {
public:
    preamble_detector(tables& shared, int spreading, bool is_inverted, int64_t first_chip);

    const int spreading;
    const bool is_inverted;

    //! Goes on until there is an alarm, or the samples run out.
    std::optional<alarm> next(const channel& samples);
    int64_t next_chip() const { return d_chip; }

private:
    dsp::fft& d_transform;
    const std::vector<sample>& d_chirp;
    int64_t d_chip;
    std::vector<float> d_sums; // The bins come first, and then the places half way between them.
};

} // namespace gr::skystation::lora
