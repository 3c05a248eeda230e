// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/eye.h"

#include "dsp/vectorised.h"

#include <numeric>

namespace gr::skystation::fsk {
namespace {

constexpr float tiny = 1e-30f;
constexpr float quick_margin = 1.15f; // a chunk's own threshold flatters it by less than this
constexpr int weak_reach = 14, slow_reach = 5, quick_reach = 0; // chunks on each side

struct split {
    float middle; // half way between the means of the two sides
    float opening;
};

SKYSTATION_VECTORISED
split split_at(const float* values, float threshold)
{
    float highs = 0, high_sum = 0, sum = 0, squares = 0;
#pragma omp simd reduction(+ : highs, high_sum, sum, squares)
    for (size_t k = 0; k < chunk_bits; ++k) {
        const float value = values[k] - threshold;
        highs += value > 0 ? 1.0f : 0.0f;
        high_sum += value > 0 ? value : 0.0f;
        sum += value;
        squares += value * value;
    }
    const float lows = chunk_bits - highs;
    if (highs == 0 || lows == 0)
        return {threshold + sum / chunk_bits, 0};
    const float high = high_sum / highs, low = (sum - high_sum) / lows;
    const float scatter = squares - highs * high * high - lows * low * low;
    const float variance = std::max(scatter, 1e-4f * squares) / (chunk_bits - 2) + tiny;
    const float opening = (high - low) * (high - low) / 4 / variance;
    // A stray value or two make no eye. Even flags put an eighth of the bits on the rarer side.
    const float share_of_flags = std::min(highs, lows) / (chunk_bits / 8);
    return {threshold + (high + low) / 2,
            share_of_flags > 1.3f
                ? opening
                : std::min(opening, mer_profile::of_flags) * std::min(share_of_flags, 1.0f)};
}

std::vector<float> smoothed_middles(const std::vector<split>& alone, int reach)
{
    const int chunks = static_cast<int>(alone.size());
    std::vector<float> middles(chunks);
    for (int c = 0; c < chunks; ++c) {
        float sum = 0, total = 0;
        for (int n = std::max(0, c - reach); n < std::min(chunks, c + reach + 1); ++n) {
            const float weight =
                (reach + 1 - std::abs(n - c)) * (0.01f + weight_of_opening(alone[n].opening));
            sum += weight * alone[n].middle;
            total += weight;
        }
        middles[c] = sum / total;
    }
    return middles;
}

std::vector<float> openings_at(const std::vector<float>& values,
                               const std::vector<float>& thresholds)
{
    std::vector<float> openings(thresholds.size());
    for (size_t c = 0; c < openings.size(); ++c)
        openings[c] = split_at(&values[c * chunk_bits], thresholds[c]).opening;
    return openings;
}

} // namespace

SKYSTATION_VECTORISED
float middle_of_jumps(const float* values, size_t count, size_t step)
{
    float sum = 0, weight = tiny;
#pragma omp simd reduction(+ : sum, weight)
    for (size_t k = step; k < count; ++k) {
        const float jump = (values[k] - values[k - step]) * (values[k] - values[k - step]);
        sum += jump * (values[k] + values[k - step]) / 2;
        weight += jump;
    }
    return sum / weight;
}

std::vector<float> smoothed_chunks(const std::vector<float>& figures, int reach)
{
    std::vector<split> alike;
    for (float figure : figures)
        alike.push_back({figure, 0});
    return smoothed_middles(alike, reach);
}

eye::eye(const std::vector<float>& values, bool is_weak) : soft(values)
{
    const int chunks = static_cast<int>(values.size() / chunk_bits);
    std::vector<split> alone(chunks);
    for (int c = 0; c < chunks; ++c) {
        const float* chunk = &values[c * chunk_bits];
        alone[c] = split_at(chunk, split_at(chunk, middle_of_jumps(chunk, chunk_bits, 1)).middle);
    }
    thresholds = smoothed_middles(alone, is_weak ? weak_reach : slow_reach);
    openings = openings_at(values, thresholds);
    // Hum, or a receiver that is being retuned, moves the threshold faster than noise would let it.
    std::vector<float> quick_thresholds = smoothed_middles(alone, quick_reach);
    std::vector<float> quick_openings = openings_at(values, quick_thresholds);
    if (!is_weak && std::reduce(quick_openings.begin(), quick_openings.end()) >
                        quick_margin * std::reduce(openings.begin(), openings.end())) {
        thresholds = std::move(quick_thresholds);
        openings = std::move(quick_openings);
    }
    for (size_t k = 0; k < soft.size(); ++k)
        soft[k] -= thresholds[chunk_of(k, chunks)];
}

float weight_of_opening(float opening) { return std::clamp((opening - 2.8f) / 3, 0.0f, 1.0f); }

} // namespace gr::skystation::fsk
