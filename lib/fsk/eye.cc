// SPDX-License-Identifier: GPL-3.0-or-later
#include "fsk/eye.h"

#include "dsp/vectorised.h"

namespace gr::skystation::fsk {
namespace {

constexpr float tiny = 1e-30f;
constexpr int threshold_reach = 5; // chunks on each side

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
    // A stray value or two make no eye. Even flags put an eighth of the bits on the rarer side.
    const float balance = std::min(1.0f, std::min(highs, lows) / (chunk_bits / 8));
    return {threshold + (high + low) / 2, balance * (high - low) * (high - low) / 4 / variance};
}

//! The level about which the values jump. Unlike their mean, it holds when one level is rare.
SKYSTATION_VECTORISED
float middle_of_jumps(const float* values)
{
    float sum = 0, weight = tiny;
#pragma omp simd reduction(+ : sum, weight)
    for (size_t k = 1; k < chunk_bits; ++k) {
        const float jump = (values[k] - values[k - 1]) * (values[k] - values[k - 1]);
        sum += jump * (values[k] + values[k - 1]) / 2;
        weight += jump;
    }
    return sum / weight;
}

float mean_of_three(const float* figures)
{
    return std::cbrt(figures[0] * figures[1] * figures[2]);
}

} // namespace

eye::eye(const std::vector<float>& values) : soft(values)
{
    const int chunks = static_cast<int>(values.size() / chunk_bits);
    std::vector<split> alone(chunks);
    for (int c = 0; c < chunks; ++c) {
        const float* chunk = &values[c * chunk_bits];
        alone[c] = split_at(chunk, split_at(chunk, middle_of_jumps(chunk)).middle);
    }
    for (int c = 0; c < chunks; ++c) {
        float sum = 0, total = 0;
        for (int n = std::max(0, c - threshold_reach);
             n < std::min(chunks, c + threshold_reach + 1); ++n) {
            const float weight = (threshold_reach + 1 - std::abs(n - c)) *
                                 (0.01f + trust_in_opening(alone[n].opening));
            sum += weight * alone[n].middle;
            total += weight;
        }
        thresholds.push_back(sum / total);
        openings.push_back(split_at(&values[c * chunk_bits], thresholds[c]).opening);
    }
    for (size_t k = 0; k < soft.size(); ++k)
        soft[k] -= thresholds[chunk_of(k, chunks)];
}

float trust_in_opening(float opening) { return std::clamp((opening - 2.8f) / 3, 0.0f, 1.0f); }

float best_near_block(const std::vector<float>& by_chunk, const std::vector<float>& times,
                      const window_shape& shape)
{
    float best = 0;
    for (size_t c = 0; c + 3 <= by_chunk.size(); ++c)
        if (shape.near_block(times[c * chunk_bits + 3 * chunk_bits / 2]))
            best = std::max(best, mean_of_three(&by_chunk[c]));
    return best;
}

float latest(const std::vector<float>& by_chunk)
{
    return mean_of_three(&by_chunk[by_chunk.size() - 3]);
}

} // namespace gr::skystation::fsk
