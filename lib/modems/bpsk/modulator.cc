// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/bpsk/modulator.h"

#include "dsp/oscillator.h"
#include "dsp/taps.h"

namespace gr::skystation::bpsk {
namespace {

dsp::resampler<float> make_shaper(double sample_rate_hz, double baud, double rolloff)
{
    dsp::require(rolloff >= 0.1 && rolloff <= 1, "the roll-off must be from 0.1 to 1");
    dsp::require(baud > 0 && sample_rate_hz <= 1e6 * baud,
                 "the baud rate must be at least a millionth of the sample rate");
    double peak = 0;
    for (double fraction = 0; fraction < 1; fraction += 1.0 / 256) {
        double reach = 1e-4;
        for (double k = 0; k < modulator::pulse_symbols; ++k)
            reach += std::abs(
                dsp::root_raised_cosine(k + fraction - modulator::pulse_symbols / 2, rolloff));
        peak = std::max(peak, reach);
    }
    return {baud / sample_rate_hz, modulator::pulse_symbols,
            [&](double symbols) { return dsp::root_raised_cosine(symbols, rolloff) / peak; }};
}

} // namespace

modulator::modulator(double sample_rate_hz, double baud, double rolloff, double carrier_hz)
    : d_shaper(make_shaper(sample_rate_hz, baud, rolloff)),
      d_carrier_cycles(carrier_hz / sample_rate_hz)
{
    dsp::require_sample_rate(sample_rate_hz, 2 * std::abs(carrier_hz) + baud * (1 + rolloff));
}

void modulator::send(const std::vector<float>& symbols, std::vector<dsp::sample>& samples)
{
    std::vector<float> levels;
    d_shaper.push(symbols.data(), symbols.size(), levels);
    samples.insert(samples.end(), levels.begin(), levels.end());
    dsp::sample* added = samples.data() + samples.size() - levels.size();
    if (d_carrier_cycles != 0)
        d_carrier_turns = dsp::mix(added, added, levels.size(), d_carrier_turns, d_carrier_cycles);
}

void modulator::push(const uint8_t* bits, size_t count, std::vector<dsp::sample>& samples)
{
    for (size_t n = 0; n < count; ++n)
        send({bits[n] & 1 ? 1.0f : -1.0f}, samples);
}

void modulator::finish(std::vector<dsp::sample>& samples)
{
    send(std::vector<float>(pulse_symbols), samples);
    d_shaper.reset();
    d_carrier_turns = 0;
}

} // namespace gr::skystation::bpsk
