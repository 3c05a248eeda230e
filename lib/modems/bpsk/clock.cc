// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/bpsk/clock.h"

#include "dsp/oscillator.h"
#include "dsp/vectorised.h"

namespace gr::skystation::bpsk {
namespace {

using dsp::sample;

constexpr size_t group_samples = 16;
constexpr ptrdiff_t rate_bins = 512;
constexpr float evidence_kept = 0.8f; // from one window to the next
constexpr float nominal_rate_llr = 4;
constexpr double edge_samples = 8; // room to interpolate

//! The magnitude's departure from its mean, times the tone, summed in groups.
SKYSTATION_VECTORISED
std::vector<sample> clock_component(const channel& samples, const channel& tone)
{
    const auto* parts = reinterpret_cast<const float*>(samples.data());
    const auto* turn = reinterpret_cast<const float*>(tone.data());
    float total = 0;
#pragma omp simd reduction(+ : total)
    for (size_t n = 0; n < samples.size(); ++n)
        total += std::abs(parts[2 * n]);
    const float mean = total / samples.size();
    std::vector<sample> groups(samples.size() / group_samples);
    for (size_t group = 0; group < groups.size(); ++group) {
        float re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
        for (size_t n = group * group_samples; n < (group + 1) * group_samples; ++n) {
            re += (std::abs(parts[2 * n]) - mean) * turn[2 * n];
            im += (std::abs(parts[2 * n]) - mean) * turn[2 * n + 1];
        }
        groups[group] = {re, im};
    }
    return groups;
}

} // namespace

clock_finder::clock_finder(const window_shape& shape)
    : d_cycles(shape.symbols / shape.channel_samples),
      d_tone(shape.channel_samples),
      d_line(rate_bins * shape.scale, d_cycles * group_samples, nominal_rate_llr)
{
    dsp::oscillate(0, -d_cycles, 0, d_tone.data(), d_tone.size());
}

symbol_grid clock_finder::find(const channel& samples, rate_evidence& evidence)
{
    const std::vector<sample> groups = clock_component(samples, d_tone);
    for (float& gathered : evidence)
        gathered *= evidence_kept;
    const auto line = d_line.find(groups.data(), groups.size(), evidence);

    // The transform dates each group by its first sample, not by its middle.
    const double error = line.cycles_per_group / group_samples, spacing = 1 / (d_cycles + error);
    const double turns = line.phase_rad / dsp::two_pi - error * (group_samples - 1) / 2;
    const double first = (std::ceil(edge_samples / spacing + turns) - turns) * spacing;
    return {first, spacing, static_cast<size_t>((d_tone.size() - edge_samples - first) / spacing)};
}

std::vector<sample> sample_at(const channel& samples, const symbol_grid& grid)
{
    std::vector<sample> values(grid.count);
    for (size_t symbol = 0; symbol < grid.count; ++symbol) {
        const double position = grid.position(symbol);
        const sample* at = &samples[static_cast<size_t>(position)];
        const auto t = static_cast<float>(position - (at - samples.data()));
        // The cubic through the four nearest samples.
        values[symbol] = t * (t - 1) / 6 * ((t + 1) * at[2] - (t - 2) * at[-1]) +
                         (t + 1) * (t - 2) / 2 * ((t - 1) * at[0] - t * at[1]);
    }
    return values;
}

} // namespace gr::skystation::bpsk
