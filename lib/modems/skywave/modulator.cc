// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/skywave/modulator.h"

#include "dsp/oscillator.h"
#include "dsp/taps.h"
#include "modems/skywave/block_code.h"

namespace gr::skystation::skywave {
namespace {

using dsp::sample;

constexpr int oversampling = 4;
constexpr double shaped_rate_hz = oversampling * baud;
constexpr int clipping_rounds = 6;
constexpr float regrowth = 2;       // filtering takes about half of each cut away again
constexpr double headroom_db = 0.3; // for what the rounds leave, and for peaks between samples
constexpr double clipping_pass_hz = 1000;
constexpr double samples_per_stretch = 8192;

signal filtered(const signal& input, dsp::resampler<sample>& filter)
{
    signal output;
    filter.reset();
    filter.push(input.data(), input.size(), output);
    filter.flush(output);
    return output;
}

//! The part of a sample that lies beyond a magnitude.
sample excess(sample value, float limit)
{
    const float power = std::norm(value);
    return power > limit * limit ? value * (1 - limit / std::sqrt(power)) : 0;
}

//! Pulses with half a gap on each side. Peaks are cut by clipping and filtering, over and over,
//! which keeps the distortion inside the channel.
signal shape(signal symbols, double peak_db)
{
    static const dsp::resampler<sample> pulse(1.0 / oversampling, gap_length, [](double away) {
        return dsp::root_raised_cosine(away, rolloff);
    });
    const auto level = static_cast<float>(std::sqrt(dsp::from_db(-peak_db - headroom_db)));
    for (sample& symbol : symbols)
        symbol *= level;
    symbols.resize(symbols.size() + gap_length);
    dsp::resampler<sample> shaper = pulse;
    signal shaped = filtered(symbols, shaper);

    dsp::resampler<sample> channel(shaped_rate_hz, shaped_rate_hz, clipping_pass_hz, half_width_hz,
                                   40);
    const auto limit = static_cast<float>(std::sqrt(dsp::from_db(-headroom_db)));
    signal cuts(shaped.size());
    for (int round = 0; round < clipping_rounds; ++round) {
        for (size_t n = 0; n < shaped.size(); ++n)
            cuts[n] = regrowth * excess(shaped[n], limit);
        cuts = filtered(cuts, channel);
        for (size_t n = 0; n < shaped.size(); ++n)
            shaped[n] -= cuts[n];
    }
    return shaped;
}

} // namespace

modulator::modulator(double sample_rate_hz, double centre_hz, std::vector<block> blocks,
                     double lead_s)
    : d_cycles(centre_hz / sample_rate_hz),
      d_stretch(std::max(16.0, samples_per_stretch * shaped_rate_hz / sample_rate_hz)),
      d_blocks(std::move(blocks))
{
    const block_kind& kind = d_blocks.at(0).kind;
    for (int antenna = 0; antenna < kind.antennas(); ++antenna) {
        const signal lead = filler(antenna, std::lround(lead_s * baud));
        d_shaped.push_back(lead.empty() ? lead : shape(lead, kind.gear().peak_db));
        d_resamplers.emplace_back(shaped_rate_hz, sample_rate_hz, half_width_hz,
                                  shaped_rate_hz - half_width_hz, 70);
    }
}

std::vector<signal> modulator::next()
{
    if (d_sent == d_shaped[0].size()) {
        const auto& [kind, payload] = d_blocks[d_next++];
        d_shaped = block_code(kind).encode(payload);
        for (signal& each : d_shaped)
            each = shape(each, kind.gear().peak_db);
        d_sent = 0;
    }
    const size_t left = d_shaped[0].size() - d_sent, first = d_sent;
    d_sent += left < 2 * d_stretch ? left : d_stretch;
    std::vector<signal> outputs(d_shaped.size());
    const double turns = d_turns;
    for (size_t antenna = 0; antenna < outputs.size(); ++antenna) {
        signal& output = outputs[antenna];
        d_resamplers[antenna].push(&d_shaped[antenna][first], d_sent - first, output);
        if (has_ended())
            d_resamplers[antenna].flush(output);
        d_turns = dsp::mix(output.data(), output.data(), output.size(), turns, d_cycles);
        for (sample& value : output)
            value -= excess(value, 0.9999f);
    }
    return outputs;
}

double air_time_s(const std::vector<block>& blocks)
{
    double symbols = 0;
    for (const block& each : blocks)
        symbols += each.kind.length() + gap_length;
    return symbols / baud;
}

} // namespace gr::skystation::skywave
