// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"

namespace gr::skystation::hf {

constexpr double rolloff = 0.5;
constexpr double half_width_bauds = (1 + rolloff) / 2;

//! How a signal is cut into overlapping windows. All in symbols.
struct layout {
    explicit layout(double baud)
        : window(std::clamp(static_cast<int>(dsp::next_power_of_two(baud * window_s)),
                            baud > 600 ? 128 : 64, 512)),
          hop(window / 4),
          reach(std::min(static_cast<int>(baud * longest_echo_s) + pulse_reach, window / 4))
    {
    }

    static constexpr double window_s = 0.03; // a path's gain is close to a straight line this long
    static constexpr double longest_echo_s = 7.2e-3;
    static constexpr int pulse_reach = 4;

    int window;
    int hop;   //!< each window decides this many symbols, at its centre
    int reach; //!< of the channel's response, to either side
};

} // namespace gr::skystation::hf
