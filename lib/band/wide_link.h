// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/decoder.h"
#include "spectrum/spectrogram.h"

namespace gr::skystation::band {

//! Finds and decodes one link that fills much of the input, with no channel cut for it. Such a
//! signal leaves detection little noise to compare it with, and is too fast to keep a history of.
class wide_link {
public:
    //! Whether an input of this rate can hold such a link.
    static bool is_possible(double sample_rate_hz);

    //! The `named` modes have decoders of their own.
    wide_link(double sample_rate_hz, std::vector<mode> named);

    //! Takes the latest row.
    void push(const spectrum::spectrogram& source, const deframing& options, results& found);
    void flush(const deframing& options, results& found);

private:
    void examine(const deframing& options, results& found);
    void decode(const dsp::sample* samples, size_t count, const deframing& options, results& found);
    bool has_frames() const;
    double time_s() const { return d_count / d_rate_hz; }

    double d_rate_hz;
    std::vector<mode> d_named;
    size_t d_interval;
    std::vector<dsp::sample> d_unexplained; // A new decoder starts with these.
    std::vector<float> d_powers;            // It is the sum of their rows.
    std::optional<decoder> d_decoder;
    uint64_t d_count = 0;
    double d_frame_s = -INFINITY, d_seen_s = -INFINITY;
};

} // namespace gr::skystation::band
