// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/bpsk/modulator.h"

#include "dsp/oscillator.h"
#include "dsp/taps.h"

namespace gr::skystation::bpsk {
namespace {

constexpr size_t pulse_steps = 1024; // rounding to these leaves spurs 60 dB down

} // namespace

modulator::modulator(double sample_rate_hz, double baud, double rolloff, double carrier_hz)
    : d_symbols_per_sample(baud / sample_rate_hz),
      d_carrier_cycles(carrier_hz / sample_rate_hz),
      d_pulse(pulse_steps + 1)
{
    dsp::require(rolloff >= 0.1 && rolloff <= 1, "the roll-off must be from 0.1 to 1");
    dsp::require(baud > 0 && sample_rate_hz <= 1e6 * baud,
                 "the baud rate must be at least a millionth of the sample rate");
    const double needed_hz = 2 * std::abs(carrier_hz) + baud * (1 + rolloff);
    dsp::require(sample_rate_hz >= needed_hz, "this signal needs a sample rate of at least " +
                                                  std::to_string(std::lround(needed_hz)) + " Hz");
    float peak = 0;
    for (size_t step = 0; step <= pulse_steps; ++step) {
        float reach = 0;
        for (size_t k = 0; k < pulse_symbols; ++k) {
            const double symbols = k + static_cast<double>(step) / pulse_steps - pulse_symbols / 2;
            d_pulse[step][k] = static_cast<float>(dsp::root_raised_cosine(symbols, rolloff));
            reach += std::abs(d_pulse[step][k]);
        }
        peak = std::max(peak, reach);
    }
    for (span& taps : d_pulse)
        for (float& tap : taps)
            tap /= peak;
}

void modulator::send(float symbol, std::vector<dsp::sample>& samples)
{
    std::copy_backward(d_recent.begin(), d_recent.end() - 1, d_recent.end());
    d_recent[0] = symbol;
    const size_t first = samples.size();
    const auto count = static_cast<size_t>(std::ceil((1 - d_fraction) / d_symbols_per_sample));
    samples.resize(first + count, 1);
    if (d_carrier_cycles != 0) {
        dsp::oscillate(d_carrier_turns, d_carrier_cycles, 0, samples.data() + first, count);
        d_carrier_turns = std::fmod(d_carrier_turns + count * d_carrier_cycles, 1);
    }
    for (size_t n = 0; n < count; ++n) {
        const double fraction = d_fraction + n * d_symbols_per_sample;
        const span& taps = d_pulse[static_cast<size_t>(fraction * pulse_steps + 0.5)];
        float level = 0;
#pragma omp simd reduction(+ : level)
        for (size_t k = 0; k < pulse_symbols; ++k)
            level += taps[k] * d_recent[k];
        samples[first + n] *= level;
    }
    d_fraction += count * d_symbols_per_sample - 1;
}

void modulator::push(const uint8_t* bits, size_t count, std::vector<dsp::sample>& samples)
{
    for (size_t n = 0; n < count; ++n)
        send(bits[n] & 1 ? 1 : -1, samples);
}

void modulator::finish(std::vector<dsp::sample>& samples)
{
    for (size_t n = 0; n < pulse_symbols; ++n)
        send(0, samples);
    d_fraction = d_carrier_turns = 0;
}

} // namespace gr::skystation::bpsk
