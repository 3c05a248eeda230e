// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <cstdint>
#include <vector>

namespace gr::skystation::band {

//! The last few seconds of a stream, found by time.
class tape {
public:
    tape(double rate_hz, double start_s)
        : d_rate_hz(rate_hz),
          d_start_s(start_s),
          d_kept(static_cast<size_t>(std::min(kept_s * rate_hz, most_kept_samples)))
    {
    }

    double rate_hz() const { return d_rate_hz; }
    //! Append new samples to this.
    std::vector<dsp::sample>& input() { return d_samples; }
    //! Forgets the oldest, once there are enough of them to be worth moving the rest.
    void trim()
    {
        if (d_samples.size() < d_kept + d_kept / 2)
            return;
        d_first += d_samples.size() - d_kept;
        d_samples.erase(d_samples.begin(), d_samples.end() - d_kept);
    }

    int64_t begin() const { return d_first; }
    int64_t end() const { return d_first + static_cast<int64_t>(d_samples.size()); }
    double time_s(int64_t position) const { return d_start_s + position / d_rate_hz; }
    double end_s() const { return time_s(end()); }
    //! The nearest that is on the tape.
    int64_t position_at(double time_s) const
    {
        return std::llround(std::clamp<double>((time_s - d_start_s) * d_rate_hz, begin(), end()));
    }
    const dsp::sample* at(int64_t position) const
    {
        return d_samples.data() + (position - d_first);
    }

private:
    static constexpr double kept_s = 7; // a frame of AO-40's takes 4.3 s
    static constexpr double most_kept_samples = 1e6;

    double d_rate_hz, d_start_s;
    size_t d_kept;
    int64_t d_first = 0;
    std::vector<dsp::sample> d_samples;
};

} // namespace gr::skystation::band
