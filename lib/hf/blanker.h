// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <array>
#include <vector>

namespace gr::skystation::hf {

//! Silences clicks, such as those of ignition and power lines, before a filter can smear them.
//! The level that it compares with is a median over both sides, so a burst's edge is no click.
class blanker {
public:
    explicit blanker(double samples_per_symbol);

    //! Appends the samples whose surroundings are known: all but the last 24 symbols or so.
    void push(const dsp::sample* samples, size_t count, std::vector<dsp::sample>& output);
    void flush(std::vector<dsp::sample>& output);

private:
    struct level {
        float mean = 0, peak = 0;
    };
    static constexpr size_t blocks_ahead = 2;

    size_t d_block;
    std::vector<dsp::sample> d_held;
    size_t d_measured = 0; // of the held samples
    std::array<level, 2 * blocks_ahead + 1> d_levels{};
};

} // namespace gr::skystation::hf
