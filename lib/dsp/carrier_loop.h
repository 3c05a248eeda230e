// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <array>

namespace gr::skystation::dsp {

//! A second-order Costas loop, or a PLL for a plain carrier, that works at any signal level.
//!
//! A loop that updates at every sample waits for each sine before it can start the next. This one
//! turns eight samples at once by the phase that it predicts. The corrections that it would have
//! made among them are linear in their errors, so one small matrix product supplies them.
class carrier_loop {
public:
    static constexpr size_t lanes = 8;
    using floats = std::array<float, lanes>;

    //! Where to write each result; all but `samples` may be null.
    struct outputs {
        sample* samples;
        float* phase_rad;
        float* error_rad;
        float* frequency_hz;
        float* lock;
    };

    //! `order` is 1 for a carrier, 2 for BPSK and 4 for QPSK.
    carrier_loop(double sample_rate_hz, int order, double bandwidth_hz, double max_offset_hz);

    //! The one-sided noise bandwidth, up to a tenth of the sample rate.
    void set_bandwidth(double bandwidth_hz);
    //! The noise bandwidth stays as it is.
    void set_damping(double damping);
    void set_max_offset(double max_offset_hz);
    //! Forgets any lock, and goes on from this frequency and phase.
    void restart(double frequency_hz, double phase_rad);
    void track(const sample* input, size_t count, const outputs& results);

    //! In radians and samples.
    struct state {
        float phase = 0, frequency = 0;
        float power = 0, lock = 0, locked_frequency = 0;
    };
    //! What a unit error at each sample of a group adds to the phases of the group's samples, and
    //! to the phase and frequency after it.
    struct response {
        std::array<floats, lanes> within;
        floats to_phase, to_frequency;
        float max_frequency, averaging, leak, hz_per_radian;
        int order;
    };

private:
    void design();
    void track_part(const sample* input, size_t count, const outputs& results);

    double d_sample_rate_hz;
    double d_bandwidth_hz = 0, d_damping = std::sqrt(0.5);
    response d_response{};
    state d_state;
    std::array<sample, lanes> d_part{}; // the start of a group whose rest has yet to come
    size_t d_part_size = 0;
};

} // namespace gr::skystation::dsp
