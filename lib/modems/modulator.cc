// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/modulator.h"

#include "dsp/oscillator.h"
#include "dsp/taps.h"

namespace gr::skystation {

pulse_modulator::pulse_modulator(double sample_rate_hz, double baud, size_t pulse_bits,
                                 const std::function<double(double)>& pulse)
    : d_pulse_bits(pulse_bits), d_shaper(baud / sample_rate_hz, pulse_bits, pulse)
{
    dsp::require(baud > 0 && sample_rate_hz <= 1e6 * baud,
                 "the baud rate must be at least a millionth of the sample rate");
}

void pulse_modulator::send(dsp::sample level, std::vector<dsp::sample>& samples)
{
    const size_t first = samples.size();
    d_shaper.push(&level, 1, samples);
    modulate(samples.data() + first, samples.size() - first);
}

void pulse_modulator::push(const uint8_t* bits, size_t count, std::vector<dsp::sample>& samples)
{
    for (size_t n = 0; n < count; ++n)
        send({bits[n] & 1 ? 1.0f : -1.0f, 1}, samples);
}

void pulse_modulator::finish(std::vector<dsp::sample>& samples)
{
    for (size_t n = 0; n < d_pulse_bits; ++n)
        send(0, samples);
    d_shaper.reset();
    d_turns[0] = d_turns[1] = 0;
}

bpsk::modulator::modulator(double sample_rate_hz, double baud, double rolloff, double carrier_hz)
    : pulse_modulator(sample_rate_hz, baud, pulse_symbols,
                      [&](double symbols) { return dsp::root_raised_cosine(symbols, rolloff); }),
      d_carrier_cycles(carrier_hz / sample_rate_hz)
{
    dsp::require(rolloff >= 0.1 && rolloff <= 1, "the roll-off must be from 0.1 to 1");
    dsp::require_sample_rate(sample_rate_hz, 2 * std::abs(carrier_hz) + baud * (1 + rolloff));
    for (double fraction = 0; fraction < 1; fraction += 1.0 / 1024) {
        float peak = 0;
        for (double k = 0; k < pulse_symbols; ++k)
            peak += std::abs(dsp::root_raised_cosine(k + fraction - pulse_symbols / 2, rolloff));
        d_gain = std::min(d_gain, 1 / peak);
    }
}

void bpsk::modulator::modulate(dsp::sample* levels, size_t count)
{
    for (size_t n = 0; n < count; ++n)
        levels[n] = d_gain * levels[n].real();
    if (d_carrier_cycles != 0)
        d_turns[0] = dsp::mix(levels, levels, count, d_turns[0], d_carrier_cycles);
}

fsk::modulator::modulator(double sample_rate_hz, double baud, double bt,
                          const std::vector<swing>& chain)
    : pulse_modulator(sample_rate_hz, baud, pulse_bits,
                      [&](double bits) { return dsp::gaussian_pulse(bits, bt); }),
      d_sample_s(1 / sample_rate_hz),
      d_chain(chain)
{
    dsp::require(bt >= 0.25 && bt <= 10, "BT must be from 0.25 to 10");
    dsp::require(chain.size() <= std::size(d_turns), "at most two oscillators can be chained");
    double highest_hz = baud / 2; // by Carson's rule
    for (const auto& [centre_hz, deviation_hz] : chain) {
        dsp::require(std::abs(deviation_hz) > 0, "the deviation must be above 0 Hz");
        highest_hz += std::abs(centre_hz) + std::abs(deviation_hz);
    }
    dsp::require_sample_rate(sample_rate_hz, 2 * std::max(highest_hz, 0.8 * baud));
}

void fsk::modulator::modulate(dsp::sample* levels, size_t count)
{
    for (size_t n = 0; n < count; ++n) {
        dsp::sample value = levels[n].real();
        for (size_t k = 0; k < d_chain.size(); ++k) {
            d_turns[k] +=
                (d_chain[k].centre_hz + d_chain[k].deviation_hz * value.real()) * d_sample_s;
            value = dsp::phasor(d_turns[k] -= std::nearbyint(d_turns[k]));
        }
        levels[n] = value * std::min(levels[n].imag(), 1.0f); // no clicks at a burst's ends
    }
}

} // namespace gr::skystation
