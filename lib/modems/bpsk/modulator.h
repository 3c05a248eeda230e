// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/modem.h"
#include "dsp/resampler.h"

namespace gr::skystation::bpsk {

//! Root-raised-cosine BPSK at any ratio of sample rate to baud rate. Its peaks reach 1.
class modulator : public dsp::modulator {
public:
    modulator(double sample_rate_hz, double baud, double rolloff, double carrier_hz);

    void push(const uint8_t* bits, size_t count, std::vector<dsp::sample>& samples) override;
    void finish(std::vector<dsp::sample>& samples) override;

    //! A pulse lasts this long, so bit n peaks at n + 8 symbols into its burst.
    static constexpr size_t pulse_symbols = 16;

private:
    void send(const std::vector<float>& symbols, std::vector<dsp::sample>& samples);

    dsp::resampler<float> d_shaper;
    double d_carrier_cycles;
    double d_carrier_turns = 0;
};

} // namespace gr::skystation::bpsk
