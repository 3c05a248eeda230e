// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/modem.h"
#include "dsp/resampler.h"

namespace gr::skystation::psk {

//! Root-raised-cosine QPSK whose peaks reach 1. The first bit of each pair goes on I, and the
//! second on Q, which in OQPSK is half a symbol late.
class modulator : public dsp::modulator {
public:
    modulator(double sample_rate_hz, double baud, bool is_offset, double rolloff,
              double carrier_hz = 0);

    void push(const uint8_t* bits, size_t count, std::vector<dsp::sample>& samples) override;
    void finish(std::vector<dsp::sample>& samples) override;

private:
    void send(const std::vector<dsp::sample>& levels, std::vector<dsp::sample>& samples);

    size_t d_levels_per_symbol;
    dsp::resampler<dsp::sample> d_shaper;
    float d_level;
    double d_carrier_cycles, d_turns = 0;
    bool d_is_second = false; // The next bit is the second of its pair.
    float d_first = 0;
};

} // namespace gr::skystation::psk
