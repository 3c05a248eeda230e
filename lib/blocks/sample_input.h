// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <functional>
#include <gnuradio/tags.h>

//! What the blocks that receive share in taking their samples.
namespace gr::skystation {

//! The values, or a copy in `cleaned` with zeros for those that are not finite or far too large.
const float* without_damage(const float* values, size_t count, std::vector<dsp::sample>& cleaned);

//! Dates a stream by its `rx_time` tags.
class stream_clock {
public:
    explicit stream_clock(double sample_rate_hz) : d_sample_rate_hz(sample_rate_hz) {}

    //! Takes the tags at sample `first`, and calls `before_jump` if they break the stream. Returns
    //! how many of `count` samples come before the next tag.
    size_t obey(const std::vector<tag_t>& tags, uint64_t first, size_t count,
                const std::function<void()>& before_jump);
    //! The Unix time of the stream's sample 0, counted back; NaN unless a tag gave UTC.
    double utc_epoch_s() const;

private:
    double d_sample_rate_hz;
    double d_epoch_s = NAN;
};

} // namespace gr::skystation
