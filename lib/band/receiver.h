// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "antennas/combiner.h"
#include "band/best_copies.h"
#include "band/detected_signals.h"
#include "band/governor.h"
#include "band/level_meter.h"

namespace gr::skystation::band {

struct settings {
    double sample_rate_hz;
    bool is_iq;
    std::vector<transmitter> told;
    bool is_blind;             //!< Whatever else a signal seems to be is then tried too.
    double search_hz = 0;      //!< A signal's centre is this near to 0 Hz; 0 is anywhere.
    size_t most_signals = 256; //!< So many can have decoders at one time.
    int antennas = 1;
    size_t threads = 1;
};

//! Each transmitter that it is told of has a decoder at the centre of the input, which runs all the
//! time and depends on no detection. Detection adds a channel for every signal in the band.
//! The results depend neither on how the samples are cut into calls nor on the threads.
class receiver {
public:
    //! Throws std::invalid_argument if the input cannot carry a transmitter.
    explicit receiver(settings wanted);
    receiver(const receiver&) = delete;

    void set_deframing(const deframing& options) { d_rules.options = options; }
    void set_effort(const effort& allowed);

    //! There is an array of finite samples for each antenna. Audio has no imaginary part.
    void push(const dsp::sample* const* antennas, size_t count, results& found);
    //! The stream ends here. Nothing is pushed afterwards.
    void flush(results& found);

    bool signal_present() const;
    //! Whether the input has been clipped in the last few seconds.
    bool is_clipped() const { return time_s() < d_rules.clipped_s + history::kept_s; }
    size_t decoded_signals() const { return d_detected.decoded_signals(); }
    //! How often a signal has gone without a decoder, because there were too many.
    size_t passed_over() const { return d_detected.passed_over(); }

private:
    void take_slice(const dsp::sample* const* antennas, size_t count, results& found);
    void take_combined(const dsp::sample* samples, size_t count, results& heard);
    bool needs_detection() const;
    void watch_level(const dsp::sample* samples, size_t count);
    void note_told(results& heard);
    void hold(results& heard, results& found);
    void release(double now_s, results& found);
    double time_s() const { return d_sample_count / d_settings.sample_rate_hz; }

    settings d_settings;
    policy d_rules;
    std::list<decoder> d_told;
    std::optional<antennas::combiner> d_combiner;
    survey d_survey;
    detected_signals d_detected;
    best_copies<heard_frame> d_copies;
    size_t d_slice;
    std::array<std::vector<dsp::sample>, 2> d_partial; // They hold the start of a slice.
    uint64_t d_sample_count = 0;
    bool d_may_guess = true;
    level_meter d_meter;
    double d_metered_s = 0;
};

//! The decoder that such a receiver gives to modes that it is told of, and that share a signal.
//! There is none if their modem has a search. Throws std::invalid_argument as the receiver does.
std::optional<decoder> told_decoder(std::vector<mode> modes, const settings& wanted);

} // namespace gr::skystation::band
