// SPDX-License-Identifier: GPL-3.0-or-later
#include "wspr/modulator.h"

#include "dsp/oscillator.h"
#include "wspr/protocol.h"

namespace gr::skystation::wspr {
namespace {

constexpr double ramp_s = 0.02;
constexpr double highest_rate_hz = 10e6; // a whole symbol is held in memory

} // namespace

modulator::modulator(double sample_rate_hz, double centre_hz)
    : d_sample_rate_hz(sample_rate_hz), d_centre_hz(centre_hz)
{
    dsp::require(sample_rate_hz >= 50 && sample_rate_hz <= highest_rate_hz,
                 "WSPR is sent at sample rates from 50 S/s to 10 MS/s");
    dsp::require(std::abs(centre_hz) + tone_count * tone_spacing_hz < sample_rate_hz / 2,
                 "the WSPR tones must lie below half the sample rate");
    d_ramp_samples = static_cast<size_t>(std::ceil(ramp_s * sample_rate_hz));
}

void modulator::push(const uint8_t* symbols, size_t count, std::vector<dsp::sample>& samples)
{
    for (size_t k = 0; k < count; ++k) {
        const double tone_hz = cycles_per_symbol(symbols[k] % tone_count) * tone_spacing_hz;
        // The tone changed between two samples, which d_turns has yet to allow for.
        const double late_s = d_samples_sent / d_sample_rate_hz - d_symbols_sent * symbol_s;
        d_turns += (tone_hz - d_tone_hz) * late_s;
        d_tone_hz = tone_hz;
        const double end = std::ceil(++d_symbols_sent * symbol_s * d_sample_rate_hz - 1e-6);
        const size_t first = samples.size(), sent = d_samples_sent;
        append_tone(static_cast<size_t>(end) - sent, samples);
        for (size_t n = 0; sent + n < d_ramp_samples; ++n)
            samples[first + n] *= ramp(sent + n);
    }
}

void modulator::finish(std::vector<dsp::sample>& samples)
{
    append_tone(d_ramp_samples, samples);
    for (size_t n = 0; n < d_ramp_samples; ++n)
        samples[samples.size() - 1 - n] *= ramp(n);
    d_symbols_sent = d_samples_sent = 0;
}

void modulator::append_tone(size_t count, std::vector<dsp::sample>& samples)
{
    const double cycles = (d_centre_hz + d_tone_hz) / d_sample_rate_hz;
    samples.resize(samples.size() + count);
    dsp::oscillate(d_turns, cycles, 0, &samples[samples.size() - count], count);
    d_turns = std::fmod(d_turns + cycles * count, 1);
    d_samples_sent += count;
}

float modulator::ramp(size_t position) const
{
    return static_cast<float>(0.5 - 0.5 * std::cos(dsp::pi * position / d_ramp_samples));
}

} // namespace gr::skystation::wspr
