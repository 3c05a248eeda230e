// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/signal_receiver.h"
#include "spectrum/spectrogram.h"

namespace gr::skystation::band {

//! Finds and decodes one link that fills much of the input, with no channel cut for it. Such a
//! signal leaves detection little noise to compare it with, and is too fast to keep a history of.
class wide_link {
public:
    wide_link(const policy& rules, const spectrum::spectrogram& source)
        : d_rules(rules), d_source(source)
    {
    }

    //! Takes the latest row, or else the end of the stream.
    void update(bool is_last, results& found);

private:
    void examine(results& found);
    void decode(const dsp::sample* samples, size_t count, results& found);
    void stop(results& found);
    double time_s() const { return d_count / d_source.sample_rate_hz(); }

    const policy& d_rules;
    const spectrum::spectrogram& d_source;
    std::vector<dsp::sample> d_unexplained; // A new decoder starts with these.
    std::vector<float> d_powers;            // It is the sum of their rows.
    std::optional<decoder> d_decoder;
    uint64_t d_count = 0;
    double d_frame_s = -INFINITY, d_seen_s = -INFINITY;
};

} // namespace gr::skystation::band
