// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <cstdint>
#include <functional>
#include <vector>

namespace gr::skystation::dsp {

//! A polyphase FIR filter that changes the rate of real or complex samples by any ratio.
template <class Sample>
class resampler {
public:
    //! Keeps what lies below `pass_hz` and removes what lies above `stop_hz`; both move down where
    //! the input's rate is too low for them. It adds no delay: output n is at n / output_rate_hz.
    resampler(double input_rate_hz, double output_rate_hz, double pass_hz, double stop_hz,
              double stop_db = 50, bool is_interpolator = false);
    //! A pulse shaper, with `step` inputs per output. Each input starts a symmetric `pulse` that is
    //! `length` inputs long; its argument counts from its centre.
    resampler(double step, size_t length, const std::function<double(double)>& pulse);

    void push(const Sample* samples, size_t count, std::vector<Sample>& output);
    //! Pushes the silence that brings out the last outputs.
    void flush(std::vector<Sample>& output)
    {
        push(std::vector<Sample>(look_ahead()).data(), look_ahead(), output);
    }
    //! Starts a new stream.
    void reset();
    //! For an interpolator: the outputs from `place` in `samples` on, which must reach
    //! look_ahead() before the first output and `margin` more than that after the last.
    void interpolate(const Sample* samples, double place, Sample* output, size_t count) const;
    //! How many inputs must follow an output's place before it appears.
    size_t look_ahead() const { return d_length - 1 - d_behind; }
    static constexpr size_t margin = 8; // taps are padded to whole vectors

private:
    void tabulate(const std::function<double(double)>& response);

    double d_step;
    int d_phase_bits = 0;
    size_t d_length = 0, d_behind = 0; // of one phase; how much of it precedes the output's place
    std::vector<float> d_taps; // phase after phase; each tap twice if the samples are complex
    std::vector<Sample> d_held;
    int64_t d_dropped = 0, d_made = 0;
};

} // namespace gr::skystation::dsp
