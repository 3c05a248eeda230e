// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/modulator.h"

namespace gr::skystation::fsk {
namespace {

constexpr size_t pulse_steps = 1024;

//! One bit after the Gaussian filter, `bits` away from its centre.
double gaussian_pulse(double bits, double bt)
{
    const double steepness = dsp::pi * bt * std::sqrt(2 / std::log(2.0));
    return (std::erf(steepness * (bits + 0.5)) - std::erf(steepness * (bits - 0.5))) / 2;
}

} // namespace

modulator::modulator(double sample_rate_hz, double baud, double bt, const std::vector<swing>& chain)
    : d_bits_per_sample(baud / sample_rate_hz), d_pulse(pulse_steps + 1)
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
    const double needed_hz = 2 * std::max(highest_hz, 0.8 * baud);
    dsp::require(sample_rate_hz >= needed_hz, "this signal needs a sample rate of at least " +
                                                  std::to_string(std::lround(needed_hz)) + " Hz");
    for (size_t step = 0; step <= pulse_steps; ++step)
        for (size_t k = 0; k < pulse_bits; ++k)
            d_pulse[step][k] = static_cast<float>(
                gaussian_pulse(k + static_cast<double>(step) / pulse_steps - pulse_bits / 2.0, bt));
}

void modulator::send(float level, std::vector<dsp::sample>& samples)
{
    std::copy_backward(d_recent.begin(), d_recent.end() - 1, d_recent.end());
    d_recent[0] = level;
    for (; d_fraction < 1; d_fraction += d_bits_per_sample) {
        const span& taps = d_pulse[static_cast<size_t>(d_fraction * pulse_steps + 0.5)];
        float smoothed = 0, envelope = 0; // the envelope keeps clicks from the burst's ends
        for (size_t k = 0; k < pulse_bits; ++k) {
            smoothed += taps[k] * d_recent[k];
            envelope += taps[k] * std::abs(d_recent[k]);
        }
        dsp::sample value = smoothed;
        for (auto& [centre, deviation, turns] : d_chain) {
            turns += centre + deviation * value.real();
            turns -= std::nearbyint(turns);
            value = dsp::phasor(turns);
        }
        samples.push_back(value * std::min(envelope, 1.0f));
    }
    d_fraction -= 1;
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
    d_fraction = 0;
    for (oscillator& stage : d_chain)
        stage.turns = 0;
}

} // namespace gr::skystation::fsk
