// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/channel.h"
#include "band/searches.h"
#include "band/survey.h"
#include "band/wide_link.h"
#include "dsp/blanker.h"
#include "sstv/search.h"

namespace gr::skystation::band {

constexpr double widest_signal_hz = 1.5e6; //!< No wider one gets a channel.

//! Finds the signals in a band, and gives each one a channel. The channels run on a pool of
//! threads, and learn of each other only between two rows, so the threads change no result.
class detected_signals {
public:
    //! Signals are sought within `search_hz` of 0 Hz, or anywhere if that is 0.
    detected_signals(const policy& rules, survey& list, double sample_rate_hz, double search_hz,
                     size_t threads);

    //! Appends the frames of the row that these samples complete.
    void push(const dsp::sample* samples, size_t count, results& found);
    void flush(results& found);

    //! Tells the channels of a frame that a decoder of the whole input has heard.
    void note(const heard_frame& heard) { share(explanation_of(heard, d_rules.is_iq), INFINITY); }
    //! The track of this copy needs no decoder while others give frames.
    void note_ghost(const heard_frame& copy);
    //! The power of the signal that a frame came in, and that of the strongest other signal.
    std::pair<float, float> powers_at(const heard_frame& heard) const;

    //! Past this many signals with decoders, the weakest that have given no frames lose theirs.
    void set_most_signals(size_t count) { d_most_signals = count; }
    size_t decoded_signals() const;
    //! How often a signal has gone without a decoder, because there were too many.
    size_t passed_over() const { return d_passed_over; }
    bool signal_present() const;

private:
    static constexpr double steady_line_s = 1; // A preamble is over sooner.

    //! With no track, it works on the whole input.
    struct job {
        const spectrum::track* signal;
        double rate_hz;
        std::function<void(findings&)> work;
        findings found{};
    };

    void analyse(results& found);
    void take_row(results& found);
    void listen(bool is_last, results& found);
    void listen_to_audio(bool is_last, results& found);
    void note_sstv();
    bool is_sought(const spectrum::track& signal) const;
    bool is_needless(const spectrum::track& signal) const;
    bool deserves_channel(const spectrum::track& signal) const;
    void open_channels(results& found);
    job job_for(const spectrum::track& signal);
    void run(std::vector<job> jobs, results& found);
    void gather(const spectrum::track* signal, findings& heard, results& found);
    bool is_better_fitted(const heard_frame& heard) const;
    void share(const explanation& given, float power);
    void keep_within_limit(results& found);
    void pass_over(const spectrum::track& signal);

    const policy& d_rules;
    survey& d_survey;
    double d_search_hz;
    size_t d_most_signals = SIZE_MAX, d_passed_over = 0;
    float d_least_power = 0; // A signal needs more to be given a decoder.
    dsp::thread_pool d_threads;
    dsp::blanker<dsp::sample> d_blanker;
    std::vector<dsp::sample> d_blanked;
    uint64_t d_sample_count = 0;
    spectrum::spectrogram d_spectrogram;
    spectrum::tracker d_tracker;
    sstv::search d_sstv;
    searches d_searches;
    wide_link d_wide;
    std::map<uint64_t, channel> d_channels; // The key is the track's id.
    std::optional<signal_receiver> d_audio;
    // The audio last fitted as an FM receiver's at the first, and last gave a frame so at the
    // second.
    double d_fm_data_s = -INFINITY, d_fm_frame_s = -INFINITY;
    std::list<explanation> d_ongoing; // A search may know how long its signal will last.
    signal_report d_latest_fit{};     // A channel made it.
};

} // namespace gr::skystation::band
