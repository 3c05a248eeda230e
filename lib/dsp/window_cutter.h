// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::skystation::dsp {

//! Cuts a stream into overlapping windows. The first starts `lead_in` samples before the stream.
template <class Sample>
class window_cutter {
public:
    window_cutter(size_t length, size_t hop, size_t lead_in)
        : d_length(length),
          d_hop(hop),
          d_lead_in(lead_in),
          d_held(lead_in),
          d_start(-int64_t(lead_in))
    {
    }

    size_t length() const { return d_length; }
    //! Append new samples to this.
    std::vector<Sample>& input() { return d_held; }
    //! Appends the silence that brings the last sample within `lead_in` + `hop` of a window's
    //! start.
    void pad() { d_held.resize(d_held.size() + d_length - d_lead_in); }

    //! Calls `use(samples, start)` for each whole window; `start` is its place in the stream.
    template <class Use>
    void drain(Use use)
    {
        size_t first = 0;
        for (; first + d_length <= d_held.size(); first += d_hop, d_start += d_hop)
            use(&d_held[first], d_start);
        d_held.erase(d_held.begin(), d_held.begin() + first);
    }

private:
    size_t d_length, d_hop, d_lead_in;
    std::vector<Sample> d_held;
    int64_t d_start;
};

} // namespace gr::skystation::dsp
