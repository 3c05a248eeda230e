// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <optional>
#include <vector>

namespace gr::skystation::sstv {

//! A train of sync pulses.
struct sighting {
    size_t mode;      //!< It is an index into `modes`.
    double time_s;    //!< A recent pulse had its middle here, counted from the first sample.
    double tone_hz;   //!< It is the pulses' frequency in the baseband.
    bool is_mirrored; //!< The picture's tones lie below it, as on the lower sideband.
    float contrast; //!< The pulses have this much more of the power than their tone has otherwise.
};

//! A piece of a baseband in which SSTV has been seen. A listener's pieces follow without a gap.
struct passage {
    uint64_t listener;
    double start_s;
    double freq_hz; //!< It is FM's carrier, or else the baseband's 0 Hz, in the input.
    bool is_fm;
    std::vector<dsp::sample> samples;
    std::optional<sighting> seen; //!< Its time is the stream's.
    bool is_last;
    bool is_ghost = false; //!< Its pulses were another listener's, so it has no picture.
};

} // namespace gr::skystation::sstv
