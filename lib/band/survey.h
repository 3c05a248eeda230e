// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/results.h"
#include "spectrum/tracker.h"

#include <map>

namespace gr::skystation::band {

//! Makes one list of what a band held. It leaves out the parts, side lobes and ghosts of other
//! signals, so it holds each report back for a few seconds.
class survey {
public:
    //! Audio is full of sounds, so there it lists only what has a name.
    explicit survey(bool is_iq) : d_is_iq(is_iq) {}

    //! Call it for each track after each row. A keyed one may be sending Morse.
    void follow(const spectrum::track& signal, bool is_keyed);
    //! Adds what a stretch of a track was proven to be.
    void add_sighting(uint64_t track_id, const signal_report& seen);
    void note_passed_over(uint64_t track_id);
    //! Counts a frame for the track that it belongs to, or else as a signal of its own.
    void add_frame(const heard_frame& heard);
    //! Adds a signal that has no track. It joins a like one that it follows closely.
    void add(signal_report report);

    //! Appends the reports that are settled.
    void release(double now_s, std::vector<signal_report>& settled);

private:
    struct open_report {
        signal_report report;
        bool is_keyed = false;
        double rows = 0, low_sum_hz = 0, high_sum_hz = 0, snr_sum = 0, power_sum = 0;
        double present_s = 0, named_s = 0; // It had its best name for the second of these.
        std::vector<std::pair<signal_report, double>> names{}; // Each has the time that it held.
    };

    bool is_worth_listing(const signal_report& report) const;

    bool d_is_iq;
    std::map<uint64_t, open_report> d_open;
    std::vector<signal_report> d_waiting;
    std::deque<signal_report> d_released; // These may explain those that wait.
};

} // namespace gr::skystation::band
