// SPDX-License-Identifier: GPL-3.0-or-later
#include "hf/blanker.h"

#include "dsp/vectorised.h"

namespace gr::skystation::hf {
namespace {

using dsp::sample;

constexpr double block_symbols = 8;
constexpr float click_power = 20; // over the mean; audio noise passes it once in 130,000 samples

SKYSTATION_VECTORISED
std::pair<float, float> mean_and_peak_power(const sample* samples, size_t count)
{
    const auto* parts = reinterpret_cast<const float*>(samples);
    float sum = 0, peak = 0;
#pragma omp simd reduction(+ : sum) reduction(max : peak)
    for (size_t n = 0; n < count; ++n) {
        const float power = parts[2 * n] * parts[2 * n] + parts[2 * n + 1] * parts[2 * n + 1];
        sum += power;
        peak = power > peak ? power : peak;
    }
    return {sum / count, peak};
}

} // namespace

blanker::blanker(double samples_per_symbol)
    : d_block(static_cast<size_t>(std::min(block_symbols * samples_per_symbol, 1e5)))
{
}

void blanker::push(const sample* samples, size_t count, std::vector<sample>& output)
{
    d_held.insert(d_held.end(), samples, samples + count);
    size_t judged = 0;
    for (; d_measured + d_block <= d_held.size(); d_measured += d_block) {
        const auto [mean, peak] = mean_and_peak_power(&d_held[d_measured], d_block);
        std::rotate(d_levels.begin(), d_levels.begin() + 1, d_levels.end());
        d_levels.back() = {mean, peak};
        if (d_measured < blocks_ahead * d_block)
            continue;
        auto sorted = d_levels;
        std::sort(sorted.begin(), sorted.end(), [](level a, level b) { return a.mean < b.mean; });
        const float limit = click_power * sorted[blocks_ahead].mean;
        if (d_levels[blocks_ahead].peak > limit)
            std::replace_if(
                &d_held[judged], &d_held[judged + d_block],
                [&](sample value) { return std::norm(value) > limit; }, 0);
        judged += d_block;
    }
    output.insert(output.end(), d_held.begin(), d_held.begin() + judged);
    d_held.erase(d_held.begin(), d_held.begin() + judged);
    d_measured -= judged;
}

void blanker::flush(std::vector<sample>& output)
{
    output.insert(output.end(), d_held.begin(), d_held.end());
}

} // namespace gr::skystation::hf
