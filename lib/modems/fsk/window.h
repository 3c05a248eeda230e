// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <cstdint>
#include <vector>

//! The receivers here work on overlapping windows of the signal. Each window is measured as a
//! whole, and then the bits of its middle, the block, are passed on. Within a window, time is
//! counted in nominal bits from its start, and frequency in cycles per nominal bit.
namespace gr::skystation::fsk {

//! Waveforms are kept on a grid of this many points per nominal bit.
constexpr int grid_per_bit = 4;
//! Signal quality is judged in chunks of this many bits.
constexpr size_t chunk_bits = 32;

//! A window's time is divided into cells, each as long as a chunk at the nominal rate.
constexpr int cell_of(int time) { return time / static_cast<int>(chunk_bits); }

struct window_shape {
    //! Long windows at high rates, for economy; at low rates short ones ahead, for latency.
    explicit window_shape(double baud);

    float block_middle() const { return (block_begin + block_end) / 2.0f; }
    int block_bits() const { return block_end - block_begin; }
    //! How much the signal at this time counts in the block's estimates: 1 within the block.
    float taper(float time) const;
    //! Whether this time is in the block, or so near that a frame there may need the block's bits.
    bool near_block(float time) const;

    int block_begin;
    int block_end;
    int bits;
};

//! Cuts a stream into windows.
template <class Sample>
class window_cutter {
public:
    window_cutter(const window_shape& shape, double samples_per_bit)
        : d_samples_per_bit(samples_per_bit),
          d_length(std::ceil(shape.bits * samples_per_bit) + 2),
          d_hop(shape.block_bits() * samples_per_bit),
          d_lead_in(std::ceil(shape.block_begin * samples_per_bit)),
          d_held(d_lead_in)
    {
    }

    size_t length() const { return d_length; }
    //! Append new samples to this.
    std::vector<Sample>& input() { return d_held; }
    //! Appends the silence that brings the last samples into a block.
    void pad() { d_held.resize(d_held.size() + d_length - d_lead_in); }

    //! Calls `use(samples, start)` for each whole window; `start` is in bits of the stream.
    template <class Use>
    void drain(Use use)
    {
        size_t first = 0;
        for (; first + d_length <= d_held.size(); first += d_hop)
            use(&d_held[first], (double(d_dropped + first) - d_lead_in) / d_samples_per_bit);
        d_held.erase(d_held.begin(), d_held.begin() + first);
        d_dropped += first;
    }

private:
    double d_samples_per_bit;
    size_t d_length;
    size_t d_hop;
    size_t d_lead_in;
    std::vector<Sample> d_held;
    uint64_t d_dropped = 0;
};

} // namespace gr::skystation::fsk
