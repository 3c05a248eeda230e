// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/modem.h"

namespace gr::skystation::wspr {

//! Symbols (0 to 3) to continuous-phase FSK. A burst rises and falls gently, to spare key clicks.
class modulator : public dsp::modulator {
public:
    modulator(double sample_rate_hz, double centre_hz);

    void push(const uint8_t* symbols, size_t count, std::vector<dsp::sample>& samples) override;
    void finish(std::vector<dsp::sample>& samples) override;

private:
    void append_tone(size_t count, std::vector<dsp::sample>& samples);
    float ramp(size_t position) const;

    double d_sample_rate_hz;
    double d_centre_hz;
    size_t d_ramp_samples = 0;
    double d_tone_hz = 0;
    double d_turns = 0;
    size_t d_symbols_sent = 0; // in this burst
    size_t d_samples_sent = 0;
};

} // namespace gr::skystation::wspr
