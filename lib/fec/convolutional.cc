// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/convolutional.h"

#include "dsp/vectorised.h"

#include <algorithm>
#include <cmath>
#include <memory>

namespace gr::skystation::fec {
namespace {

// Paths then differ by at most 12 steps of 2 · 255, so two metrics add up within 16 bits.
constexpr float mean_level = 48, highest_level = 255;
constexpr int16_t impossible = -8000;

using level = int16_t;

[[gnu::always_inline]] inline level larger(level one, level other)
{
    return one > other ? one : other;
}

SKYSTATION_VECTORISED
std::vector<level> quantised(const llrs& symbols)
{
    double sum = 1e-30;
#pragma omp simd reduction(+ : sum)
    for (size_t n = 0; n < symbols.size(); ++n)
        sum += std::abs(symbols[n]);
    const double scale = mean_level * symbols.size() / sum;
    std::vector<level> levels(symbols.size());
    for (size_t n = 0; n < symbols.size(); ++n)
        levels[n] = static_cast<level>(
            std::clamp<double>(symbols[n] * scale, -highest_level, highest_level));
    return levels;
}

//! A state holds the latest bits, the newest lowest. States i and i + half lead to 2i and 2i + 1,
//! by branches whose metrics differ only in sign.
template <size_t states>
[[gnu::always_inline]] inline void forward_backward(const convolutional& code, const level* symbols,
                                                    unsigned history, llrs& data)
{
    constexpr size_t half = states / 2;
    using metrics = std::array<level, states>;
    level signs[2][half];
    for (size_t output = 0; output < 2; ++output)
        for (size_t i = 0; i < half; ++i)
            signs[output][i] = parity(2 * i & code.taps[output]) != code.inverts[output] ? 1 : -1;

    const std::unique_ptr<metrics[]> alphas(new metrics[data.size() + 1]);
    alphas[0].fill(impossible);
    alphas[0][history % states] = 0;
    for (size_t step = 0; step < data.size(); ++step) {
        const metrics from = alphas[step];
        const level first = symbols[2 * step], second = symbols[2 * step + 1], base = from[0];
        level* to = alphas[step + 1].data();
#pragma omp simd
        for (size_t i = 0; i < half; ++i) {
            const level branch = signs[0][i] * first + signs[1][i] * second;
            const level low = from[i] - base, high = from[i + half] - base;
            to[2 * i] = std::max<level>(low + branch, high - branch);
            to[2 * i + 1] = std::max<level>(low - branch, high + branch);
        }
    }

    metrics beta{};
    for (size_t step = data.size(); step-- > 0;) {
        const metrics from = beta;
        const level first = symbols[2 * step], second = symbols[2 * step + 1], base = from[0];
        const level* alpha = alphas[step + 1].data();
        level zero = INT16_MIN, one = INT16_MIN;
        for (size_t i = 0; i < half; ++i) {
            const level branch = signs[0][i] * first + signs[1][i] * second;
            const level even = from[2 * i] - base, odd = from[2 * i + 1] - base;
            zero = std::max<level>(zero, alpha[2 * i] + even);
            one = std::max<level>(one, alpha[2 * i + 1] + odd);
            beta[i] = std::max<level>(even + branch, odd - branch);
            beta[i + half] = std::max<level>(even - branch, odd + branch);
        }
        data[step] = static_cast<float>(one - zero);
    }
}

constexpr size_t lanes = 16, lane_states = 64;
constexpr size_t settling_steps = 64; // The metrics forget where they began within so many.
constexpr size_t least_steps_in_lanes = 3 * lanes * settling_steps;

//! The same algorithm for a long block, which it cuts into overlapping pieces that fill the lanes
//! of a vector. No step then has to move a metric from one lane to another.
SKYSTATION_VECTORISED
void forward_backward_in_lanes(const convolutional& code, const level* symbols, unsigned history,
                               llrs& data)
{
    constexpr size_t half = lane_states / 2;
    using row = std::array<level, lanes>;
    using metrics = std::array<row, lane_states>;
    const size_t piece = (data.size() - settling_steps + lanes - 1) / lanes;
    const size_t kept = piece + settling_steps, steps = kept + settling_steps;

    std::vector<std::array<row, 4>> branches(steps); // There is one for each pair of outputs.
    for (size_t lane = 0; lane < lanes; ++lane)
        for (size_t step = 0, at = lane * piece; step < steps && at < data.size(); ++step, ++at) {
            branches[step][3][lane] = symbols[2 * at] + symbols[2 * at + 1];
            branches[step][2][lane] = symbols[2 * at] - symbols[2 * at + 1];
        }
    for (auto& step : branches)
        for (size_t lane = 0; lane < lanes; ++lane)
            step[0][lane] = -step[3][lane], step[1][lane] = -step[2][lane];
    uint8_t outputs[half];
    for (size_t i = 0; i < half; ++i)
        outputs[i] = 2 * (parity(2 * i & code.taps[0]) != code.inverts[0]) +
                     (parity(2 * i & code.taps[1]) != code.inverts[1]);

    const std::unique_ptr<metrics[]> alphas(new metrics[kept + 1]);
    for (size_t state = 0; state < lane_states; ++state)
        alphas[0][state] = {state == history % lane_states ? level{0} : impossible};
    for (size_t step = 0; step < kept; ++step) {
        const metrics& from = alphas[step];
        metrics& to = alphas[step + 1];
        const row base = from[0];
        for (size_t i = 0; i < half; ++i) {
            const row& branch = branches[step][outputs[i]];
#pragma omp simd
            for (size_t lane = 0; lane < lanes; ++lane) {
                const level low = from[i][lane] - base[lane],
                            high = from[i + half][lane] - base[lane];
                to[2 * i][lane] = larger(low + branch[lane], high - branch[lane]);
                to[2 * i + 1][lane] = larger(low - branch[lane], high + branch[lane]);
            }
        }
    }

    metrics betas[2] = {};
    for (size_t step = steps; step-- > 0;) {
        const metrics &from = betas[step % 2], &alpha = alphas[std::min(step + 1, kept)];
        metrics& to = betas[1 - step % 2];
        const row base = from[0];
        row zero, one;
        zero.fill(INT16_MIN), one.fill(INT16_MIN);
        for (size_t i = 0; i < half; ++i) {
            const row& branch = branches[step][outputs[i]];
#pragma omp simd
            for (size_t lane = 0; lane < lanes; ++lane) {
                const level even = from[2 * i][lane] - base[lane];
                const level odd = from[2 * i + 1][lane] - base[lane];
                zero[lane] = larger(zero[lane], alpha[2 * i][lane] + even);
                one[lane] = larger(one[lane], alpha[2 * i + 1][lane] + odd);
                to[i][lane] = larger(even + branch[lane], odd - branch[lane]);
                to[i + half][lane] = larger(even - branch[lane], odd + branch[lane]);
            }
        }
        // Only the first lane knows where it began, so only its first steps count.
        const size_t settled = step >= kept ? 0 : step >= settling_steps ? lanes : 1;
        for (size_t lane = 0; lane < settled && lane * piece + step < data.size(); ++lane)
            data[lane * piece + step] = static_cast<float>(one[lane] - zero[lane]);
    }
}

SKYSTATION_VECTORISED
void decode_levels(const convolutional& code, const level* symbols, unsigned history, llrs& data)
{
    if (code.taps[0] < 16)
        forward_backward<8>(code, symbols, history, data);
    else
        forward_backward<64>(code, symbols, history, data);
}

} // namespace

bits convolutional::encode(const bits& data, unsigned history) const
{
    bits symbols;
    for (uint8_t bit : data) {
        history = history << 1 | bit;
        for (size_t output = 0; output < 2; ++output)
            symbols.push_back(parity(history & taps[output]) ^ inverts[output]);
    }
    return symbols;
}

llrs convolutional::decode(const llrs& symbols, unsigned history) const
{
    llrs data(symbols.size() / 2);
    const bool is_long = taps[0] >= 16 && data.size() >= least_steps_in_lanes;
    (is_long ? forward_backward_in_lanes : decode_levels)(*this, quantised(symbols).data(), history,
                                                          data);
    return data;
}

} // namespace gr::skystation::fec
