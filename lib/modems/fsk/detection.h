// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/modem.h"
#include "modems/fsk/window.h"

#include <limits>

namespace gr::skystation::fsk {

struct cell_range {
    int begin = 0;
    int end = 0;

    int size() const { return end - begin; }
    bool holds(int cell) const { return cell >= begin && cell < end; }
};

//! The modulation error ratio (MER) in each cell of a window: the power that the decisions explain
//! over the power that they do not. Noise gives about 2, and at 8 errors are rare.
class mer_profile {
public:
    //! Flags without scrambling fit many wrong guesses at the signal, so they never earn more.
    static constexpr float of_flags = 4.5f;

    mer_profile() = default;
    //! From figures for chunks of bits, which drift against the cells if the clock is off.
    mer_profile(const std::vector<float>& by_chunk, const std::vector<float>& times,
                const window_shape& shape);

    float at(int cell) const { return d_by_cell[std::clamp(cell, 0, cells() - 1)]; }
    //! The geometric mean of a cell and its neighbours.
    float around(int cell) const { return std::cbrt(at(cell - 1) * at(cell) * at(cell + 1)); }
    float at_end() const { return around(cells() - 2); }
    //! The worst figure in the block, or within two cells of it.
    float worst_near_block(const window_shape& shape) const
    {
        return *std::min_element(&d_by_cell[cell_of(shape.block_begin) - 2],
                                 &d_by_cell[cell_of(shape.block_end) + 2]);
    }
    //! The best figure in the block, or so near that a frame there may need the block's bits.
    float near_block() const { return d_near_block; }

private:
    int cells() const { return static_cast<int>(d_by_cell.size()); }

    std::vector<float> d_by_cell;
    float d_near_block = 0;
};

//! What one detector made of a window.
struct detection {
    std::vector<float> times; //!< of the bits' centres
    std::vector<float> soft;
    mer_profile mer;
    float snr = 0; //!< Eb/N0, as a ratio
    double frequency = 0;
    int detector = 0;
    //! The only cells whose bits may be taken from this detection.
    cell_range scope{0, std::numeric_limits<int>::max()};
    dsp::phase_trace trace{};
};

//! By how much soft bits of size 1 are multiplied, to be on the scale of log-likelihood ratios.
//! The scale is steady where errors are rare, or the deframer would take its changes for noise.
inline float llr_scale(float snr) { return std::min(snr, 8.0f); }

struct window_result {
    //! None where the block holds no signal. Those with the same detector number compete.
    std::vector<detection> detections;
    bool signal_at_end = false;

    void add(int detector, detection found)
    {
        found.detector = detector;
        detections.push_back(std::move(found));
    }
};

//! Keeps a weak signal's stream open through a fade, and beyond the burst's end.
class weak_gate {
public:
    static constexpr int first_detector = 5; //!< after those for stronger signals

    //! Takes each window's Es/N0 by chunk, as ratios. Returns whether its block is worth giving.
    bool update(const std::vector<float>& snrs, double weakest_snr, const window_shape& shape);
    bool has_signal() const { return d_bits_left == hang_bits; }

private:
    static constexpr int hang_bits = 1024;
    int d_bits_left = 0;
};

//! The longest stretch that reaches into the block, where no detection shows a signal.
//! Empty if that is too short for a burst.
cell_range longest_unexplained(const window_result& result, const window_shape& shape);

} // namespace gr::skystation::fsk
