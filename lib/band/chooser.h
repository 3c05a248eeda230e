// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/waveform.h"

namespace gr::skystation::band {

//! Decides which waveforms an unknown signal is worth being tried as. Each costs a demodulator.
class chooser {
public:
    using ranking = std::vector<spectrum::estimate>;

    //! `guesses` are waveforms that no classifier knows.
    explicit chooser(const std::vector<waveform>& guesses) : d_guesses(guesses) {}

    // Each of these adds to `wanted`. `proven` is the waveform that is giving frames, if one is.
    void add_for_cut(const ranking& ranked, const waveform* proven, double width_hz,
                     bool may_hide_clock, std::vector<waveform>& wanted);
    void add_for_audio(const ranking& ranked, const waveform* proven,
                       std::vector<waveform>& wanted);
    //! Left for the end, should nothing else give a frame.
    const ranking& long_shots() const { return d_long_shots; }

    void note_frame() { d_fruitless_s = 0; }
    void note_review(double duration_s) { d_fruitless_s += duration_s; }
    //! A signal that has long given nothing gets only the likeliest attempt, most of the time.
    bool tries_hard() const;

private:
    void keep_long_shot(const spectrum::estimate& found);

    const std::vector<waveform>& d_guesses;
    ranking d_long_shots;
    double d_fruitless_s = 0;  // of reviews since the last frame
    bool d_was_common = false; // whether the last review found the clock of a common rate
};

} // namespace gr::skystation::band
