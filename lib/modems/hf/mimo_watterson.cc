// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/hf/mimo_watterson.h"

namespace gr::skystation::hf {

using dsp::sample;

mimo_watterson::mimo_watterson(double sample_rate_hz, uint64_t seed, double start_s)
{
    for (uint64_t pair = 0; pair < 4; ++pair)
        d_pairs.emplace_back(sample_rate_hz, seed ^ pair << 62, start_s);
}

void mimo_watterson::set_paths(double delay_s, double spread_hz)
{
    for (watterson& pair : d_pairs)
        pair.set_paths(delay_s, spread_hz);
}

void mimo_watterson::set_noise(double noise_rms)
{
    for (watterson& pair : d_pairs)
        pair.set_noise(noise_rms);
}

void mimo_watterson::set_correlation(double correlation)
{
    dsp::require(correlation >= 0 && correlation <= 1, "the correlation must be from 0 to 1");
    d_correlation = static_cast<float>(correlation);
}

//! The gains are L·G·Lᵀ, where G is independent and L is the Cholesky factor of the correlation.
void mimo_watterson::pass(const std::vector<const sample*>& inputs,
                          const std::vector<sample*>& outputs, size_t count)
{
    const float apart = std::sqrt(1 - d_correlation * d_correlation);
    const float share = 1 / std::sqrt(static_cast<float>(inputs.size()));
    d_mixed.resize(count);
    d_faded.resize(count);
    for (sample* output : outputs)
        std::fill_n(output, count, 0);
    for (size_t from = 0; from < inputs.size(); ++from) {
        const float first = from ? 0 : share;
        const float second = inputs.size() == 1 ? 0 : share * (from ? apart : d_correlation);
        for (size_t n = 0; n < count; ++n)
            d_mixed[n] = first * inputs.front()[n] + second * inputs.back()[n];
        for (size_t to = 0; to < outputs.size(); ++to) {
            d_pairs[2 * to + from].fade(d_mixed.data(), d_faded.data(), count);
            // A quarter turn keeps the pairs apart where the paths stand still.
            const sample turn = to == from ? sample(1, 0) : sample(0, 1);
            for (size_t n = 0; n < count; ++n)
                outputs[to][n] += turn * d_faded[n];
        }
    }
    if (outputs.size() == 2)
        for (size_t n = 0; n < count; ++n)
            outputs[1][n] = d_correlation * outputs[0][n] + apart * outputs[1][n];
    for (size_t to = 0; to < outputs.size(); ++to)
        d_pairs[2 * to].add_noise(outputs[to], count);
}

} // namespace gr::skystation::hf
