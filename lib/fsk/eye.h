// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fsk/window.h"

namespace gr::skystation::fsk {

//! Bit-by-bit decisions on a two-level signal whose offset and size are unknown and may drift.
struct eye {
    //! `values` holds one for each bit.
    explicit eye(const std::vector<float>& values);

    std::vector<float> soft; //!< the values, less the threshold
    //! For each chunk, the levels' squared distance from the threshold over their variance:
    //! about 1.8 for noise, and 8 where one bit in 400 is wrong.
    std::vector<float> openings;
    std::vector<float> thresholds; //!< for each chunk
};

//! The chunk that holds a bit. The last chunk takes the bits that are left over.
inline size_t chunk_of(size_t bit, size_t chunks) { return std::min(bit / chunk_bits, chunks - 1); }

//! How surely a chunk with this opening holds a signal, from 0 to 1.
float trust_in_opening(float opening);

//! The highest figure that holds for three chunks in a row near the block, on geometric average.
float best_near_block(const std::vector<float>& by_chunk, const std::vector<float>& times,
                      const window_shape& shape);
//! The same average for the window's last three chunks.
float latest(const std::vector<float>& by_chunk);

} // namespace gr::skystation::fsk
