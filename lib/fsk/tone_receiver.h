// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fsk/clock.h"
#include "fsk/coherent.h"
#include "fsk/tuner.h"

#include <optional>

namespace gr::skystation::fsk {

//! Hears FSK in complex samples: a radio signal, or audio tones that were mixed down.
//!
//! Detector 0 trusts the phase for long, 1 only for a few bits, and 2 not at all.
class tone_receiver {
public:
    using input = dsp::sample;

    //! With a `reach` of zero, the tones are looked for only where they should be.
    tone_receiver(const window_shape& shape, double samples_per_bit, const tuning_range& range);

    hearing hear(const dsp::sample* window);

private:
    struct plain_reading {
        bit_clock clock;
        eye decided;
    };
    //! All that follows from one guess at the tones.
    struct attempt {
        plain_reading plain;
        coherent_detector coherent;
        phase_fit fit;
        float opening;   // the plain detector's, near the block
        float coherence; // near the block
    };

    tone_sums sums_for(const dsp::sample* window, const tone_pair& tones) const;
    plain_reading read_plainly(const tone_sums& sums);
    bit_clock best_clock(const tone_sums& sums, const bit_clock& plain_clock);
    std::optional<attempt> track(const dsp::sample* window, phase_model model);
    std::optional<attempt> acquire(const dsp::sample* window, const tone_pair& guess);
    std::optional<attempt> best_attempt(const dsp::sample* window);

    window_shape d_shape;
    double d_samples_per_bit;
    tuning_range d_range;
    std::optional<tuner> d_tuner;
    clock_finder d_clock_finder;
    std::optional<phase_model> d_last_model; // while there is a signal
};

} // namespace gr::skystation::fsk
