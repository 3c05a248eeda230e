// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <array>
#include <vector>

namespace gr::skystation::dsp {

//! Silences clicks, such as those of ignition and power lines, before a filter can smear them.
//! The level that it compares with is a median over both sides, so a burst's edge is no click.
template <class Sample>
class blanker {
public:
    //! The level is measured in blocks, each of which should be longer than a click.
    explicit blanker(size_t block_samples) : d_block(block_samples) {}

    //! Appends the samples whose surroundings are known: all but the last three blocks.
    void push(const Sample* samples, size_t count, std::vector<Sample>& output);
    void flush(std::vector<Sample>& output);
    //! Call it before the first sample, if an earlier stage has blanked the clicks.
    void switch_off() { d_block = 0; }
    size_t look_ahead() const { return (blocks_ahead + 1) * d_block; }

private:
    static constexpr size_t blocks_ahead = 2;

    void blank(Sample* block) const;

    size_t d_block;
    std::vector<Sample> d_held;
    size_t d_measured = 0;                                // of the held samples
    std::array<float, 2 * blocks_ahead + 1> d_energies{}; // of the blocks, the oldest first
};

} // namespace gr::skystation::dsp
