// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/survey.h"

namespace gr::skystation::band {

//! One track's cutter and receiver. The cut follows the track, and keeps its neighbours out.
class followed_signal {
public:
    //! The rate at which such a track would be cut out.
    static double least_rate_hz(const spectrum::track& signal);

    followed_signal(const policy& rules, const std::vector<waveform>& told,
                    const spectrum::spectrogram& source, const spectrum::track& signal);

    //! Takes the blocks up to the tracker's last look.
    void update(const spectrum::track& signal, const spectrum::tracker& band, harvest& results);
    void finish(harvest& results);

    double rate_hz() const { return d_cutter.rate_hz(); }
    bool signal_present() const { return d_receiver.signal_present(); }
    //! Adds what it has found out.
    void describe(signal_report& report) const;

private:
    struct waypoint {
        double time_s, centre_hz;
    };

    spectrum::span passband(const spectrum::track& signal, const spectrum::tracker& band) const;
    lines_in_band lines(const spectrum::track& signal, const spectrum::tracker& band,
                        const spectrum::span& passed) const;
    void note_course();
    float centre_hz_at(double time_s) const;
    void place(harvest& found, harvest& results);

    const spectrum::spectrogram& d_source;
    spectrum::cutter d_cutter;
    int64_t d_next_block;
    signal_receiver d_receiver;
    std::deque<waypoint> d_course; // of the cut's centre, which slews evenly between them
    interval d_present;
    std::vector<spectrum::estimate> d_votes; // each with the sum of its scores
};

} // namespace gr::skystation::band
