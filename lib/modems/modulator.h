// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/modem.h"
#include "dsp/resampler.h"

namespace gr::skystation {

//! Shapes each bit into a pulse, at any ratio of sample rate to baud rate.
class pulse_modulator : public dsp::modulator {
public:
    void push(const uint8_t* bits, size_t count, std::vector<dsp::sample>& samples) override;
    void finish(std::vector<dsp::sample>& samples) override;

protected:
    pulse_modulator(double sample_rate_hz, double baud, size_t pulse_bits,
                    const std::function<double(double)>& pulse);
    //! Turns levels, whose imaginary part is the burst's envelope, into the signal.
    virtual void modulate(dsp::sample* levels, size_t count) = 0;

    double d_turns[2] = {}; //!< of oscillators; 0 at the start of a burst

private:
    void send(dsp::sample level, std::vector<dsp::sample>& samples);

    size_t d_pulse_bits;
    dsp::resampler<dsp::sample> d_shaper;
};

namespace bpsk {
//! Root-raised-cosine BPSK. Its peaks reach 1, and bit n peaks n + 8 symbols into its burst.
class modulator : public pulse_modulator {
public:
    static constexpr size_t pulse_symbols = 16;
    modulator(double sample_rate_hz, double baud, double rolloff, double carrier_hz);

private:
    void modulate(dsp::sample* levels, size_t count) override;
    double d_carrier_cycles;
    float d_gain = INFINITY;
};
} // namespace bpsk

namespace fsk {
//! An oscillator whose frequency swings with a signal between −1 and 1.
struct swing {
    double centre_hz, deviation_hz;
};

//! Smooths the bits with a Gaussian filter, and lets the result steer a chain of oscillators, each
//! by the real part of the one before. No oscillator gives audio for an FM transmitter, one gives
//! FSK or audio tones, and two give audio tones on an FM carrier.
class modulator : public pulse_modulator {
public:
    static constexpr size_t pulse_bits = 5; //!< bit n is centred n + 2.5 bits into its burst
    //! `bt` is the filter's bandwidth times the length of a bit.
    modulator(double sample_rate_hz, double baud, double bt, const std::vector<swing>& chain);

private:
    void modulate(dsp::sample* levels, size_t count) override;
    double d_sample_s;
    std::vector<swing> d_chain;
};
} // namespace fsk

} // namespace gr::skystation
