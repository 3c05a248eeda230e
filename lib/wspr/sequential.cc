// SPDX-License-Identifier: GPL-3.0-or-later
#include "wspr/code.h"

#include <algorithm>
#include <cmath>

namespace gr::skystation::wspr {
namespace {

constexpr size_t depth_count = symbol_count / 2;
constexpr float threshold_step = 3;   // in bits, like the metric
constexpr float bias_per_bit = 0.4f;  // between the code's rate with its tail and without
constexpr float least_chance = 1e-3f; // of a bit, however sure the demodulator is

using branch_metrics = std::array<std::array<float, 4>, depth_count>;

branch_metrics fano_metrics(const soft_bits& soft)
{
    branch_metrics metrics{};
    for (size_t n = 0; n < symbol_count; ++n) {
        const float one = 1 / (1 + std::exp(-std::clamp(soft[interleaver()[n]], -20.0f, 20.0f)));
        const float of_bit[] = {std::log2(2 * (1 - one + least_chance)) - bias_per_bit,
                                std::log2(2 * (one + least_chance)) - bias_per_bit};
        for (int pair = 0; pair < 4; ++pair)
            metrics[n / 2][pair] += of_bit[pair >> (1 - n % 2) & 1];
    }
    return metrics;
}

struct node {
    uint64_t inputs; // that lead here
    float metric;
    std::array<float, 2> gains; // of the better branch, then of the other
    int better_bit;
    int branch; // being followed
};

node enter(const branch_metrics& metrics, size_t depth, uint64_t inputs, float metric)
{
    // Both polynomials use the newest input, so a 1 inverts both bits.
    const int pair = code_bits(static_cast<uint32_t>(inputs << 1));
    const float zero = metrics[depth][pair];
    const float one = depth < payload_bits ? metrics[depth][pair ^ 3] : -INFINITY;
    return {inputs, metric, {std::max(zero, one), std::min(zero, one)}, one > zero, 0};
}

} // namespace

std::optional<payload> decode_sequentially(const soft_bits& soft, size_t most_steps)
{
    const branch_metrics metrics = fano_metrics(soft);
    std::array<node, depth_count> path;
    path[0] = enter(metrics, 0, 0, 0);
    size_t depth = 0;
    float threshold = 0;
    for (size_t step = 0; step < most_steps; ++step) {
        const node& here = path[depth];
        if (const float ahead = here.metric + here.gains[here.branch]; ahead >= threshold) {
            if (here.metric < threshold + threshold_step) // never here before at this threshold
                threshold = threshold_step * std::floor(ahead / threshold_step);
            if (++depth == depth_count)
                return path[payload_bits].inputs;
            path[depth] =
                enter(metrics, depth, here.inputs << 1 | (here.better_bit ^ here.branch), ahead);
            continue;
        }
        // Back to a branch not yet tried; if the threshold bars the way, lower it and go on.
        for (;;) {
            if (depth == 0 || path[depth - 1].metric < threshold) {
                threshold -= threshold_step;
                path[depth].branch = 0;
                break;
            }
            if (path[--depth].branch == 0) {
                path[depth].branch = 1;
                break;
            }
        }
    }
    return std::nullopt;
}

} // namespace gr::skystation::wspr
