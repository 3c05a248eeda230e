// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/followed_signal.h"
#include "dsp/blanker.h"

#include <map>

namespace gr::skystation::band {

struct settings {
    double sample_rate_hz;
    bool is_iq;
    std::vector<waveform> told;      //!< listened for in every signal that may be one
    bool is_blind;                   //!< whether to try whatever else a signal seems to be
    double search_hz = 0;            //!< of a signal's centre from 0 Hz; 0 is the whole band
    size_t most_signals = 64;        //!< with a receiver at one time
    std::vector<waveform> guesses{}; //!< tried, if blind, on what looks like them
};

struct results : harvest {
    std::vector<signal_report> signals;
};

//! Finds every signal in a band, and gives each its own receiver. Audio is one signal, in which the
//! demodulators search. The results do not depend on how the samples are cut into calls.
class receiver {
public:
    explicit receiver(settings wanted);
    receiver(const receiver&) = delete;

    void set_repair_patterns(size_t patterns) { d_rules.repair_patterns = patterns; }
    //! The samples are finite; audio comes with a zero imaginary part.
    void push(const dsp::sample* samples, size_t count, results& found);
    //! The stream ends here. Nothing is pushed afterwards.
    void flush(results& found);

    bool signal_present() const;
    //! How many signals have gone without a receiver, or lost theirs, to likelier ones.
    size_t passed_over() const { return d_passed_over; }

private:
    struct entry {
        std::unique_ptr<followed_signal> receiver;
        signal_report report{};
    };

    void analyse(const dsp::sample* samples, size_t count, results& found);
    void look(bool is_last, results& found);
    void listen_to_whole(bool is_last, results& found);
    void listen_to(const spectrum::track& signal, results& found);
    bool is_wanted(const spectrum::track& signal) const;
    bool make_room(const spectrum::track& signal, const entry& newcomer, results& found);
    void admit(harvest& found, entry* source, results& all);

    settings d_settings;
    policy d_rules;
    dsp::blanker<dsp::sample> d_blanker;
    std::vector<dsp::sample> d_blanked;
    spectrum::spectrogram d_spectrogram;
    spectrum::tracker d_tracker;
    std::vector<waveform> d_told_per_signal;
    std::optional<signal_receiver> d_whole;
    std::vector<dsp::sample> d_unheard; // by d_whole
    uint64_t d_sample_count = 0, d_heard_count = 0;
    std::map<uint64_t, entry> d_entries;                    // by the track's id
    std::deque<std::pair<framing::frame, double>> d_recent; // frames, and their signals' widths
    survey d_survey;
    size_t d_passed_over = 0;
};

} // namespace gr::skystation::band
