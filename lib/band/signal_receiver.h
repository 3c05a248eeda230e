// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/attempts.h"
#include "band/chooser.h"

namespace gr::skystation::band {

struct interval {
    double begin_s, end_s;

    double duration_s() const { return end_s - begin_s; }
};

//! What all the signals of a band are received with.
struct policy {
    bool is_iq;
    bool is_blind; //!< whether to try whatever a signal seems to be
    size_t repair_patterns;
    //! Whether to classify signals even when not blind, so as to say what they are.
    bool describes = true;
    std::vector<waveform> guesses{}; //!< which no classifier knows, and are tried by their width
    std::vector<spectrum::estimate> heard_lately{}; //!< these are likelier to come again
};

//! How a signal looks in the spectrogram.
struct appearance {
    interval present; //!< when it was last there without a break
    double width_hz;
    lines_in_band lines;
    bool may_hide_clock = false; //!< because it is weak; its width is then worth a guess
};

//! What a stretch of a signal seemed to be.
struct sighting {
    interval when;
    spectrum::estimate found;
};

//! Decodes what is on one tape: a signal cut out of a band, or a receiver's audio.
//!
//! The waveforms that it is told run throughout. Each stretch of signal that their frames do not
//! explain is reviewed: classified, and tried again as what it seems to be, without its carriers,
//! and without a retuned receiver's steps.
class signal_receiver {
public:
    //! With no `width_hz`, the tape is the whole input, and demodulators search it on their own.
    signal_receiver(const policy& rules, std::vector<waveform> told, double rate_hz, double start_s,
                    std::optional<double> width_hz);
    signal_receiver(const signal_receiver&) = delete;

    //! Append new samples to this.
    std::vector<dsp::sample>& input() { return d_tape.input(); }
    void update(appearance now, harvest& results);
    void finish(harvest& results);

    bool signal_present() const { return d_attempts.signal_present(); }
    //! Those since the last call.
    std::vector<sighting> take_sightings() { return std::move(d_sightings); }

private:
    void run(harvest& results);
    void note_frames(harvest& results, size_t first);
    std::optional<interval> next_review(bool is_last);
    void review(const interval& stretch, harvest& results);
    std::vector<spectrum::estimate> classify(const interval& stretch);
    bool is_all_keyed(const interval& stretch, const spectrum::excerpt& input) const;
    void try_all_ways(const waveform& wanted, const interval& stretch, harvest& results);
    void try_without_steps(const waveform& wanted, const interval& stretch, harvest& results);
    spectrum::series copy(const interval& stretch, excision lines) const;
    excision likeliest_excision() const;

    const policy& d_rules;
    std::vector<waveform> d_told;
    bool d_is_whole;
    double d_width_hz;
    tape d_tape;
    attempts d_attempts;
    chooser d_chooser;
    lines_in_band d_lines;
    framing::duplicate_filter d_heard;
    std::vector<interval> d_present, d_explained;    // since the last review
    double d_reviewed_s, d_last_frame_s = -INFINITY; // up to where; the end of the last before that
    double d_last_clock_s;                           // when a review last found one
    double d_next_description_s = 0;
    bool d_has_begun = false, d_may_hide_clock = false, d_is_usual_gap = false;
    std::vector<sighting> d_sightings;
};

} // namespace gr::skystation::band
