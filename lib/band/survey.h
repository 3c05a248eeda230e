// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/signal_receiver.h"
#include "spectrum/tracker.h"

namespace gr::skystation::band {

//! One line in the list of what a band held.
struct signal_report {
    interval when;
    double freq_hz, bandwidth_hz;
    double snr_db; //!< within its own width
    //! As in a mode's name, or `carrier` or `morse`; empty if it was not found.
    std::string modulation{};
    double baud = 0;                      //!< 0 if it was not found
    std::optional<heard_frame> example{}; //!< the first of its frames
    size_t frames = 0;
    std::string text{}; //!< of Morse
    double words_per_minute = 0;
    bool is_group = false;
    bool is_keyed = false; //!< of a line, which may yet turn out to be Morse
    bool is_audio = false; //!< of which there is one signal at a time, unless frames prove more
    bool was_passed_over = false; //!< for want of a receiver

    spectrum::span band() const { return spectrum::span_around(freq_hz, bandwidth_hz); }
    void add(const heard_frame& heard);
};

signal_report report_of(const spectrum::carrier& tone, const spectrum::spectrogram& source);

//! Makes one list of the tracks, carriers and stretches of audio that have ended. It leaves out the
//! parts and sidelobes of other signals, so it holds each report back while such a one goes on.
class survey {
public:
    void add(signal_report report);
    void add(const spectrum::carrier& tone, const spectrum::spectrogram& source);
    //! Adds to the last stretch of audio that was alike, if that was only just now.
    void add_to_audio(signal_report report);
    //! Appends the reports that are settled. `open` are those of signals that have not ended.
    void release(double now_s, const std::vector<signal_report>& open,
                 std::vector<signal_report>& settled);

private:
    std::vector<signal_report> d_waiting;
    std::deque<signal_report> d_released; // of late, as they may explain those that wait
};

} // namespace gr::skystation::band
