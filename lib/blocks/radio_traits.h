// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>

namespace gr::skystation {

//! What the blocks next to a driver's source or sink must know of the radio.
struct radio_traits {
    enum class clock_kind {
        none,        // the computer's clock dates samples as they arrive, and times bursts
        set_by_us,   // it follows when the computer's is stepped
        independent, // pulses or another radio keep it
    };

    double sample_rate_hz = 0; // of the flowgraph
    int streams = 1;
    int oversampling = 1; // by which the radio's own rate is higher
    clock_kind clock = clock_kind::none;
    double clock_ahead_s = 0; // of UTC
    bool is_mirrored = false; // its samples are the conjugates of the signal's
    double patience_s = 0;    // how long it may stall before it counts as lost

    float full_scale = 1; // the amplitude at which the receiver clips

    double padding_s = 0;           // of zeros, to push the end of each burst out of its buffers
    double flush_s = 0;             // of zeros at the very end: more than its driver can queue
    double latency_s = 0;           // from the sink to the antenna, at most, with nothing queued
    double most_ahead_s = INFINITY; // that the sink may be given; its driver must not fill up
};

} // namespace gr::skystation
