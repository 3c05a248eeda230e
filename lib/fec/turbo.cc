// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/turbo.h"

#include "dsp/numbers.h"
#include "dsp/vectorised.h"
#include "fec/permutation.h"

namespace gr::skystation::fec {
namespace {

constexpr size_t memory = 4, states = 1 << memory, branches = 2 * states;
//! Bit k is the coefficient of D^k. The first, the feedback, gives the input bit back.
constexpr std::array<unsigned, 4> polynomials{0b11001, 0b11011, 0b10101, 0b11111};
constexpr float least_chance = 1e-9f; // of a state; keeps products clear of underflow

//! A branch is the register with its newest bit: it leaves state branch / 2 for branch % 16.
constexpr uint8_t output(size_t which, unsigned branch)
{
    return __builtin_parity(branch & polynomials[which]);
}

constexpr auto outputs = [] {
    std::array<std::array<float, branches>, 4> table{};
    for (size_t which = 0; which < 4; ++which)
        for (unsigned branch = 0; branch < branches; ++branch)
            table[which][branch] = output(which, branch);
    return table;
}();

float limited(float odds)
{
    return std::min(std::max(odds, 1 / turbo_decoder::highest_odds), turbo_decoder::highest_odds);
}

inline void normalise(float* chances)
{
    float total = 1e-35f;
#pragma omp simd reduction(+ : total)
    for (size_t state = 0; state < states; ++state)
        total += chances[state];
    const float scale = 1 / total;
#pragma omp simd
    for (size_t state = 0; state < states; ++state)
        chances[state] = chances[state] * scale + least_chance;
}

inline void weigh(const std::array<int32_t, 4>& places, const float* odds, float* weights)
{
    std::fill_n(weights, branches, 1.0f);
    for (size_t which = 0; which < 4 && places[which] >= 0; ++which) {
        const float one = odds[places[which]];
#pragma omp simd
        for (size_t branch = 0; branch < branches; ++branch)
            weights[branch] *= outputs[which][branch] * one + (1 - outputs[which][branch]);
    }
}

SKYSTATION_VECTORISED
void bcjr(const std::array<int32_t, 4>* steps, size_t count, const float* odds, float* forward,
          float* extrinsic)
{
    float weights[branches], chances[branches];
    std::fill_n(forward, states, least_chance);
    forward[0] = 1;
    for (size_t n = 0; n < count; ++n) {
        float *before = forward + n * states, *after = before + states;
        weigh(steps[n], odds, weights);
#pragma omp simd
        for (size_t state = 0; state < states; ++state) {
            weights[2 * state] *= before[state];
            weights[2 * state + 1] *= before[state];
        }
#pragma omp simd
        for (size_t state = 0; state < states; ++state)
            after[state] = weights[state] + weights[states + state];
        normalise(after);
    }

    float backward[states];
    std::fill_n(backward, states, least_chance);
    backward[0] = 1;
    for (size_t n = count; n-- > 0;) {
        const float* before = forward + n * states;
        weigh(steps[n], odds, weights);
#pragma omp simd
        for (size_t state = 0; state < states; ++state) {
            weights[state] *= backward[state];
            weights[states + state] *= backward[state];
        }
#pragma omp simd
        for (size_t state = 0; state < states; ++state) {
            chances[2 * state] = weights[2 * state] * before[state];
            chances[2 * state + 1] = weights[2 * state + 1] * before[state];
            backward[state] = weights[2 * state] + weights[2 * state + 1];
        }
        normalise(backward);
        for (size_t which = 0; which < 4 && steps[n][which] >= 0; ++which) {
            float one = 1e-35f, zero = 1e-35f;
#pragma omp simd reduction(+ : one, zero)
            for (size_t branch = 0; branch < branches; ++branch) {
                one += chances[branch] * outputs[which][branch];
                zero += chances[branch] * (1 - outputs[which][branch]);
            }
            extrinsic[steps[n][which]] = limited(one / zero / odds[steps[n][which]]);
        }
    }
}

} // namespace

turbo_code::turbo_code(size_t data_bits, size_t coded_bits)
    : d_data_bits(data_bits), d_coded_bits(coded_bits)
{
    constexpr size_t tail_bits = 2 * 2 * memory;
    dsp::require(coded_bits >= data_bits + tail_bits && coded_bits <= 7 * data_bits + tail_bits &&
                     (coded_bits - data_bits) % 2 == 0,
                 "the turbo code has no such rate");
    const auto order = s_random_permutation(data_bits, std::sqrt(data_bits) / 2);
    const size_t parity_bits = (coded_bits - data_bits - tail_bits) / 2; // of each constituent
    auto next = static_cast<int32_t>(data_bits);
    for (size_t half : {0, 1}) {
        for (size_t n = 0; n < data_bits; ++n) {
            step& places = d_steps[half].emplace_back(step{-1, -1, -1, -1});
            places[0] = half ? order[n] : n;
            const size_t sent = (n + 1) * parity_bits / data_bits - n * parity_bits / data_bits;
            for (size_t which = 1; which <= sent; ++which)
                places[which] = next++;
        }
        for (size_t n = 0; n < memory; ++n, next += 2)
            d_steps[half].push_back({next, next + 1, -1, -1});
    }
}

std::vector<uint8_t> turbo_code::encode(const std::vector<uint8_t>& data) const
{
    std::vector<uint8_t> coded(d_coded_bits);
    for (const auto& steps : d_steps) {
        unsigned branch = 0;
        for (size_t n = 0; n < steps.size(); ++n) {
            branch = branch % states * 2;
            if (n < d_data_bits) // the tail shifts zeros in
                branch |= data[steps[n][0]] ^ output(0, branch);
            for (size_t which = 0; which < 4 && steps[n][which] >= 0; ++which)
                coded[steps[n][which]] = output(which, branch);
        }
    }
    return coded;
}

turbo_decoder::turbo_decoder(const turbo_code& code)
    : d_code(code), d_forward((code.d_steps[0].size() + 1) * states)
{
    d_extrinsic.fill(std::vector<float>(code.d_coded_bits, 1));
}

void turbo_decoder::iterate(const std::vector<float>& channel)
{
    std::vector<float> odds(channel.size());
    for (size_t half : {0, 1}) {
        for (size_t n = 0; n < odds.size(); ++n)
            odds[n] = limited(channel[n] * d_extrinsic[1 - half][n]);
        const auto& steps = d_code.d_steps[half];
        bcjr(steps.data(), steps.size(), odds.data(), d_forward.data(), d_extrinsic[half].data());
    }
}

std::vector<float> turbo_decoder::extrinsic() const
{
    std::vector<float> odds(d_code.d_coded_bits);
    for (size_t n = 0; n < odds.size(); ++n)
        odds[n] = d_extrinsic[0][n] * d_extrinsic[1][n];
    return odds;
}

std::vector<uint8_t> turbo_decoder::data(const std::vector<float>& channel) const
{
    std::vector<uint8_t> bits(d_code.d_data_bits);
    for (size_t n = 0; n < bits.size(); ++n)
        bits[n] = channel[n] * d_extrinsic[0][n] * d_extrinsic[1][n] > 1;
    return bits;
}

} // namespace gr::skystation::fec
