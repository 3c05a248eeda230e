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

std::vector<level> quantised(const llrs& symbols)
{
    double sum = 1e-30;
    for (float symbol : symbols)
        sum += std::abs(symbol);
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
    decode_levels(*this, quantised(symbols).data(), history, data);
    return data;
}

} // namespace gr::skystation::fec
