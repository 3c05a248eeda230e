// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/bpsk/clock.h"

#include "dsp/oscillator.h"

namespace gr::skystation::bpsk {
namespace {

using dsp::sample;

constexpr size_t group_samples = 16;
constexpr size_t group_count = channel_samples / group_samples;
constexpr ptrdiff_t rate_bins = 512;
constexpr double cycles_per_bin = 1.0 / (rate_bins * group_samples);
constexpr double largest_error = 0.045;
constexpr float evidence_kept = 0.8f; // from one window to the next
constexpr float trust_in_nominal = 4; // nearly all transmitters count a crystal
constexpr double edge_samples = 8;    // room to interpolate

} // namespace

clock_finder::clock_finder(const window_shape& shape)
    : d_cycles(shape.symbols / channel_samples), d_tone(channel_samples), d_to_rates(rate_bins)
{
    dsp::oscillate(0, -d_cycles, 0, d_tone.data(), channel_samples);
}

symbol_grid clock_finder::find(const channel& samples, rate_evidence& evidence)
{
    float mean = 0;
    for (const sample& value : samples)
        mean += std::abs(value.real()) / channel_samples;
    float energy = 1e-20f;
    for (size_t group = 0; group < group_count; ++group) {
        sample sum = 0;
        for (size_t n = group * group_samples; n < (group + 1) * group_samples; ++n)
            sum += (std::abs(samples[n].real()) - mean) * d_tone[n];
        d_to_rates.input()[group] = sum;
        energy += std::norm(sum);
    }

    const sample* tones = d_to_rates.execute();
    const auto reach = static_cast<ptrdiff_t>(largest_error * d_cycles / cycles_per_bin);
    evidence.resize(2 * reach + 1);
    for (ptrdiff_t bin = -reach; bin <= reach; ++bin) {
        float& gathered = evidence[bin + reach];
        gathered = evidence_kept * gathered + std::norm(tones[bin & (rate_bins - 1)]) / energy;
    }
    const auto likeliest = std::max_element(evidence.begin(), evidence.end());
    const bool is_off = *likeliest > evidence[reach] + trust_in_nominal;
    const ptrdiff_t bin = is_off ? likeliest - evidence.begin() - reach : 0;

    // The transform dates each group by its first sample, not by its middle.
    const double turns = std::arg(tones[bin & (rate_bins - 1)]) / dsp::two_pi -
                         bin * cycles_per_bin * (group_samples - 1) / 2;
    const double spacing = 1 / (d_cycles + bin * cycles_per_bin);
    const double first = (std::ceil(edge_samples / spacing + turns) - turns) * spacing;
    return {first, spacing,
            static_cast<size_t>((channel_samples - edge_samples - first) / spacing)};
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
