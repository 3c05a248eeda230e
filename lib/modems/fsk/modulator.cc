// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/modulator.h"

namespace gr::skystation::fsk {
namespace {

//! One bit after the Gaussian filter, `bits` away from its centre.
double gaussian_pulse(double bits, double bt)
{
    const double steepness = dsp::pi * bt * std::sqrt(2 / std::log(2.0));
    return (std::erf(steepness * (bits + 0.5)) - std::erf(steepness * (bits - 0.5))) / 2;
}

} // namespace

modulator::modulator(double sample_rate_hz, double baud, double bt, const std::vector<swing>& chain)
    : d_shaper(baud / sample_rate_hz, pulse_bits,
               [&](double bits) { return gaussian_pulse(bits, bt); })
{
    dsp::require(bt >= 0.25 && bt <= 10, "BT must be from 0.25 to 10");
    dsp::require(baud > 0 && sample_rate_hz <= 1e6 * baud,
                 "the baud rate must be at least a millionth of the sample rate");
    double highest_hz = baud / 2; // by Carson's rule
    for (const auto& [centre_hz, deviation_hz] : chain) {
        dsp::require(std::abs(deviation_hz) > 0, "the deviation must be above 0 Hz");
        highest_hz += std::abs(centre_hz) + std::abs(deviation_hz);
        d_chain.push_back({centre_hz / sample_rate_hz, deviation_hz / sample_rate_hz, 0});
    }
    dsp::require_sample_rate(sample_rate_hz, 2 * std::max(highest_hz, 0.8 * baud));
}

void modulator::send(float level, std::vector<dsp::sample>& samples)
{
    const dsp::sample symbol(level, std::abs(level));
    d_shaped.clear();
    d_shaper.push(&symbol, 1, d_shaped);
    for (dsp::sample shaped : d_shaped) {
        dsp::sample value = shaped.real();
        for (auto& [centre, deviation, turns] : d_chain) {
            turns += centre + deviation * value.real();
            turns -= std::nearbyint(turns);
            value = dsp::phasor(turns);
        }
        samples.push_back(value * std::min(shaped.imag(), 1.0f)); // no clicks at a burst's ends
    }
}

void modulator::push(const uint8_t* bits, size_t count, std::vector<dsp::sample>& samples)
{
    for (size_t n = 0; n < count; ++n)
        send(bits[n] & 1 ? 1 : -1, samples);
}

void modulator::finish(std::vector<dsp::sample>& samples)
{
    for (size_t n = 0; n < pulse_bits; ++n)
        send(0, samples);
    d_shaper.reset();
    for (oscillator& stage : d_chain)
        stage.turns = 0;
}

} // namespace gr::skystation::fsk
