// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/fsk/band_filter.h"
#include "modems/fsk/clock.h"
#include "modems/fsk/coherent.h"
#include "modems/fsk/tone_search.h"

#include <optional>

namespace gr::skystation::fsk {

//! Demodulates FSK in complex samples: a radio signal, or audio tones that were mixed down.
class tone_receiver {
public:
    using input = dsp::sample;

    //! With a `reach` of zero, the tones are looked for only where they should be.
    tone_receiver(const window_shape& shape, double samples_per_bit, const tuning_range& range);

    //! Starts from the signals of the window before.
    window_result demodulate(const dsp::sample* window);
    //! Adds what it finds in another version of the same window.
    void demodulate_more(const dsp::sample* window, window_result& result);

private:
    //! The detectors trust the phase for long, only for a few bits, or not at all.
    enum detector { long_coherent, short_coherent, noncoherent };

    //! All that follows from one guess at the tones.
    struct attempt {
        tone_sums sums;
        coherent_detector coherent;
        std::vector<float> soft; // from before the model's last improvement
        phase_fit fit;
        bool is_confirmed = false; // another guess led to the same tones
    };
    using best_attempt = std::optional<attempt>;

    tone_sums sums_for(const dsp::sample* window, const phase_model& model);
    //! Notes whether the latest survey shows a neighbour of the model's tones.
    phase_model surveyed(phase_model model) const;
    bit_clock find_clock(const tone_sums& sums);
    detection detect_noncoherently(const attempt& best);
    void track(const dsp::sample* window, phase_model model, best_attempt& best);
    void acquire(const dsp::sample* window, const tone_pair& guess, best_attempt& best);
    void discriminate(const dsp::sample* window, const band& occupied, best_attempt& best,
                      window_result& result);
    //! Adds a noncoherent detection of a two-level waveform, if its eye is open.
    std::optional<eye> read_levels(const std::vector<float>& levels, window_result& result);
    void search(const dsp::sample* window, best_attempt& best, window_result& result);
    void report(const dsp::sample* window, best_attempt best, window_result& result);

    window_shape d_shape;
    double d_samples_per_bit;
    tuning_range d_range;
    std::optional<tone_search> d_search;
    band_filter d_channel;
    clock_finder d_clock_finder;
    std::vector<phase_model> d_models; // of the signals in the last window
};

} // namespace gr::skystation::fsk
