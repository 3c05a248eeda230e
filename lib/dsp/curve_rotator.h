// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/frequency_curve.h"
#include "dsp/numbers.h"

#include <functional>
#include <volk/volk_alloc.hh>

namespace gr::skystation::dsp {

//! Shifts samples by a frequency that follows a curve, with continuous phase.
//!
//! It makes its oscillator a piece at a time, on a grid that starts at the last set_time(), so
//! the output does not depend on how the samples are cut into calls.
class curve_rotator {
public:
    //! Gives the curve to follow between two times; called once for each piece.
    using curve_lookup = std::function<const frequency_curve&(double from_s, double until_s)>;

    //! `sign` is 1 to add the curve's frequency and -1 to take it away.
    curve_rotator(double sample_rate_hz, int sign, curve_lookup lookup);

    //! The time of the next sample. Also makes a changed curve count from that sample.
    void set_time(double time_s);
    double time_s() const;
    //! The curve's value in the current piece.
    double shift_hz() const { return d_sign * d_cycles * d_sample_rate_hz; }

    void rotate(const sample* input, sample* output, size_t count);
    //! The oscillator's next samples, for a caller that multiplies by them itself. It gives from 1
    //! to `most`, and returns how many.
    std::pair<const sample*, size_t> next_phasors(size_t most);

private:
    double turns_now() const;
    void next_piece();

    double d_sample_rate_hz;
    int d_sign;
    curve_lookup d_lookup;
    double d_anchor_s = 0;
    uint64_t d_since_anchor = 0;
    volk::vector<sample> d_piece;
    size_t d_used = 0, d_made = 0;
    double d_turns = 0, d_cycles = 0, d_chirp = 0; // at the start of the piece
};

} // namespace gr::skystation::dsp
