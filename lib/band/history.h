// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum/excerpt.h"

#include <deque>

namespace gr::skystation::band {

//! The last few seconds of one signal's samples, and where in the input their 0 Hz lay.
class history {
public:
    static constexpr double kept_s = 7; //!< A frame of AO-40's takes 4.3 s.

    history(double rate_hz, double start_s, double centre_hz = 0);

    double rate_hz() const { return d_rate_hz; }
    //! Append new samples to this, and then call settle().
    std::vector<dsp::sample>& input() { return d_samples; }
    //! Notes where the centre has moved to, evenly, and forgets the oldest samples.
    void settle(double centre_hz);

    int64_t begin() const { return d_first; }
    int64_t end() const { return d_first + static_cast<int64_t>(d_samples.size()); }
    double time_s(int64_t position) const { return d_start_s + position / d_rate_hz; }
    double end_s() const { return time_s(end()); }
    //! It is the nearest that is still kept.
    int64_t position_at(double time_s) const;
    double nearest_s(double wanted_s) const { return time_s(position_at(wanted_s)); }
    const dsp::sample* at(int64_t position) const
    {
        return d_samples.data() + (position - d_first);
    }
    spectrum::series copy(const spectrum::interval& when) const;
    double centre_hz_at(double time_s) const;

private:
    struct waypoint {
        double time_s, centre_hz;
    };

    double d_rate_hz, d_start_s;
    int64_t d_first = 0;
    std::vector<dsp::sample> d_samples;
    std::deque<waypoint> d_course;
};

} // namespace gr::skystation::band
