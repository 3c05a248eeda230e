// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <vector>

//! Signals that are meant for the ear.
namespace gr::skystation::sound {

//! Demodulates FM. A weak signal's clicks come where its envelope dips, so it turns those moments
//! down, which leaves a strong signal as it is.
class discriminator {
public:
    explicit discriminator(double rate_hz) : d_rate_hz(rate_hz) {}

    //! Replaces `audio_hz` by the frequency at each sample.
    void run(const std::vector<dsp::sample>& samples, std::vector<float>& audio_hz);
    //! The centre of the power in the last call. Noise draws it towards 0.
    double offset_hz() const { return d_offset_hz; }

private:
    double d_rate_hz, d_offset_hz = 0;
    dsp::sample d_last = 0;
    std::vector<dsp::sample> d_turns;
};

} // namespace gr::skystation::sound
