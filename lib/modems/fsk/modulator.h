// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/modem.h"
#include "dsp/resampler.h"

namespace gr::skystation::fsk {

//! An oscillator whose frequency swings with a signal between −1 and 1.
struct swing {
    double centre_hz;
    double deviation_hz;
};

//! Smooths the bits with a Gaussian filter, and lets the result steer a chain of oscillators, each
//! by the real part of the one before. No oscillator gives audio for an FM transmitter, one gives
//! FSK or audio tones, and two give audio tones on an FM carrier.
class modulator : public dsp::modulator {
public:
    //! `bt` is the filter's bandwidth times the length of a bit.
    modulator(double sample_rate_hz, double baud, double bt, const std::vector<swing>& chain);

    void push(const uint8_t* bits, size_t count, std::vector<dsp::sample>& samples) override;
    void finish(std::vector<dsp::sample>& samples) override;

    //! Bit n is centred n + 2.5 bits into its burst.
    static constexpr size_t pulse_bits = 5;

private:
    struct oscillator {
        double centre, deviation; // cycles per sample
        double turns;
    };

    void send(float level, std::vector<dsp::sample>& samples);

    std::vector<oscillator> d_chain;
    dsp::resampler<dsp::sample> d_shaper; // the level, and as the imaginary part the envelope
    std::vector<dsp::sample> d_shaped;
};

} // namespace gr::skystation::fsk
