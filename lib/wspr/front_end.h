// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/decimator.h"
#include "wspr/slot.h"

#include <deque>
#include <random>

namespace gr::skystation::wspr {

//! Moves the band to 0 Hz and brings any sample rate down to slot_rate_hz. It adds no delay.
class front_end {
public:
    front_end(double sample_rate_hz, bool is_iq, double centre_hz);

    bool is_iq() const { return d_is_iq; }
    //! `values` holds `count` samples of one float each, or two for IQ. Damaged ones count as 0.
    void push(const float* values, size_t count, std::vector<sample>& output);
    //! Brings out the samples that the filters still hold. Nothing is pushed afterwards.
    void flush(std::vector<sample>& output);

private:
    void convert_block(std::vector<sample>& output);
    void resample(std::vector<sample>& output);

    bool d_is_iq;
    double d_cycles;
    dsp::decimator d_decimator;
    dsp::resampler<sample> d_resampler;
    double d_turns = 0;
    // Whole blocks make the result the same however the input is cut into calls.
    std::vector<sample> d_block, d_decimated;
    size_t d_filled = 0;
    float d_dither = 0;
    std::minstd_rand d_random;
};

//! Sorts dated samples into slots, which overlap. A gap in time stays a gap.
class slot_cutter {
public:
    struct cut {
        double start_s;  //!< the even minute
        double offset_s; //!< the same, counted in the stream
        std::vector<sample> samples;
    };

    //! Appends the slots that these samples complete, or that a jump in time leaves behind.
    //! `epoch_s` is their time, less the length of all that was pushed before.
    void push(const std::vector<sample>& samples, double epoch_s, std::vector<cut>& finished);
    void flush(std::vector<cut>& finished);

private:
    std::deque<cut> d_open;
    size_t d_pushed = 0;
};

} // namespace gr::skystation::wspr
