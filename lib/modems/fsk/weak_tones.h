// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/fsk/clock.h"
#include "modems/fsk/coherent.h"
#include "modems/fsk/tone_search.h"

namespace gr::skystation::fsk {

//! Follows FSK in complex samples down to where error-correcting codes work.
//!
//! There no stretch of bits can be told from noise, and wrong decisions confirm a wrong model. So
//! the tones are those whose trellis scores best over the whole window, and every bit is given.
class weak_tone_receiver {
public:
    weak_tone_receiver(const window_shape& shape, double weakest_snr, double samples_per_bit,
                       const tuning_range& range);

    //! Takes every window in turn. The soft bits are LLRs.
    std::vector<detection> demodulate(const dsp::sample* window);
    //! Whether that left nothing for the detectors of stronger signals to do better.
    bool suffices() const { return d_suffices; }

private:
    struct attempt {
        coherent_detector coherent;
        std::vector<float> rate_evidence;
        std::vector<float> powers{}; // of the chunks, in the tones' band
        float score = 0;
    };

    attempt start(const dsp::sample* window, const phase_model& model);
    attempt acquire(const dsp::sample* window, const tone_pair& guess);
    void refine(attempt& tried) const;
    float expected_mer(const tone_pair& tones) const;
    bool explains(const attempt& best, const phase_fit& fit,
                  const std::vector<tone_pair>& guesses) const;

    window_shape d_shape;
    double d_weakest_snr, d_samples_per_bit;
    tuning_range d_range;
    std::optional<tone_search> d_search;
    clock_finder d_clock_finder;
    std::vector<float> d_rate_evidence;
    std::optional<phase_model> d_model; // of the signal in the last window
    int d_locked_bits = 0;              // of data, for which the model has held
    bool d_was_strong = false;          // then one search is enough
    weak_gate d_gate;
    bool d_suffices = false;
};

} // namespace gr::skystation::fsk
