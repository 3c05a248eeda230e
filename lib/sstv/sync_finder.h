// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include "sstv/modes.h"
#include "sstv/passage.h"

namespace gr::skystation::sstv {

//! Finds SSTV by the period of its sync pulses, so that it needs no header. It folds short spectra
//! at the line period of each mode, where one pulse then stands out at one frequency.
class sync_finder {
public:
    //! If the baseband `is_tuned`, the pulses are sought only near their proper tone.
    explicit sync_finder(bool is_tuned);

    void push(const dsp::sample* samples, size_t count);
    //! What the last dozen lines or so show.
    std::optional<sighting> look() const;

    static constexpr float fading_per_line = 1.0f / 16;
    static constexpr int bins = 32;
    using spectrum = std::array<float, bins>; //!< Each bin has its share of the power.

private:
    void fold(const spectrum& shares);
    std::optional<sighting> look_for(size_t mode) const;

    bool d_is_tuned;
    dsp::fft d_transform;
    std::vector<dsp::sample> d_held;
    int64_t d_steps = 0;
    std::array<std::vector<spectrum>, modes.size()> d_folds;
    std::array<size_t, modes.size()> d_places{}; // The next step is folded in at these.
    std::array<int64_t, modes.size()> d_lines{};
};

} // namespace gr::skystation::sstv
