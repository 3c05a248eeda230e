// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/fsk/detection.h"

namespace gr::skystation::fsk {

//! Bit-by-bit decisions on a two-level signal whose offset and size are unknown and may drift.
struct eye {
    //! `values` holds one for each bit.
    //! The threshold of a weak signal is averaged for longer.
    explicit eye(const std::vector<float>& values, bool is_weak = false);

    //! These decisions as they are. `times` are those of the values.
    detection sliced(const std::vector<float>& times, const window_shape& shape) const
    {
        return {times, soft, {openings, times, shape}};
    }

    std::vector<float> soft; //!< the values, less the threshold
    //! For each chunk, the levels' squared distance from the threshold over their variance:
    //! about 1.8 for noise, and 8 where one bit in 400 is wrong.
    std::vector<float> openings;
    std::vector<float> thresholds; //!< for each chunk
};

//! The level about which values jump, over `step` of them. Unlike their mean, it holds when one of
//! two levels is rare.
float middle_of_jumps(const float* values, size_t count, size_t step);

//! The chunk that holds a bit. The last chunk takes the bits that are left over.
inline size_t chunk_of(size_t bit, size_t chunks) { return std::min(bit / chunk_bits, chunks - 1); }

//! The mean of the figures within `reach` chunks of each, weighted by a triangle.
std::vector<float> smoothed_chunks(const std::vector<float>& figures, int reach);

//! How surely a chunk with this opening holds a signal, from 0 to 1.
float weight_of_opening(float opening);

} // namespace gr::skystation::fsk
