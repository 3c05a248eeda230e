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
    //! Long windows at high rates, for economy; at low rates short ones ahead, for latency, unless
    //! the weakest signals need long ones.
    explicit window_shape(double baud, bool is_long = false)
        : block_end(block_begin + whole_chunks(block_s * baud, is_long ? 8 : 1, 16)),
          bits(block_end + whole_chunks(ahead_s * baud, is_long ? 8 : 3, 8))
    {
    }

    float block_middle() const { return (block_begin + block_end) / 2.0f; }
    int block_bits() const { return block_end - block_begin; }
    //! How much the signal at this time counts in the block's estimates: 1 within the block.
    float taper(float time) const
    {
        return 1 - 0.8f * std::max({block_begin - time, time - block_end, 0.0f}) / block_begin;
    }
    //! Whether this time is in the block, or so near that a frame there may need the block's bits.
    bool near_block(float time) const
    {
        return std::abs(time - block_middle()) < block_bits() / 2 + 2 * chunk_bits;
    }

    static constexpr int block_begin = 256;
    int block_end;
    int bits;

private:
    static constexpr double block_s = 0.08, ahead_s = 0.11;
    static int whole_chunks(double bits, int least, int most)
    {
        return std::clamp<int>(std::lround(bits / chunk_bits), least, most) * chunk_bits;
    }
};

} // namespace gr::skystation::fsk
