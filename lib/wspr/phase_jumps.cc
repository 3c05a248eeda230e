// SPDX-License-Identifier: GPL-3.0-or-later
#include "wspr/phase_jumps.h"

#include <numeric>

namespace gr::skystation::wspr::phase_jumps {
namespace {

constexpr size_t phases = 12;       // 30° apart, which costs 0.1 dB at the threshold
constexpr float wander = 0.1f;      // the chance of a step to each neighbouring phase
constexpr float deepest_nats = -40; // keeps a strong signal's likelihoods within a float

using by_phase = std::array<float, phases>;

//! Each symbol's likelihood over noise alone, for both bits, with a common factor taken out.
struct likelihoods {
    likelihoods(const tones& heard, const channel& path)
    {
        std::array<sample, phases> turns;
        for (size_t n = 0; n < phases; ++n)
            turns[n] = dsp::phasor(-static_cast<double>(n) / phases);
        for (size_t k = 0; k < symbol_count; ++k) {
            float most = -INFINITY;
            for (int bit : {0, 1}) {
                const int tone = tone_of(k, bit);
                const double inverse_noise = path.inverse_noise[k][tone];
                const sample pull(2 * std::sqrt(path.power) * inverse_noise *
                                  heard.gains[k][tone].mean);
                const auto cost = static_cast<float>(path.power * inverse_noise * heard.weights[k]);
                for (size_t n = 0; n < phases; ++n)
                    most = std::max(most, of[k][bit][n] = (pull * turns[n]).real() - cost);
            }
            for (by_phase& of_bit : of[k])
                for (float& value : of_bit)
                    value = std::exp(std::max(value - most, deepest_nats));
            log_factor += most;
        }
    }

    per_symbol<std::array<by_phase, 2>> of;
    double log_factor = 0;
};

//! The forward or the backward recursion. `before` gets the chances of each symbol's phase from
//! the symbols that came earlier. Gives the evidence.
double recurse(const likelihoods& seen, float jump_chance, const codeword* word, int direction,
               per_symbol<by_phase>& before)
{
    by_phase now, after;
    now.fill(1.0f / phases);
    double evidence = seen.log_factor;
    for (size_t step = 0; step < symbol_count; ++step) {
        const size_t k = direction > 0 ? step : symbol_count - 1 - step;
        before[k] = now;
        const float ones = word ? (*word)[k] : 0.5f;
        for (size_t n = 0; n < phases; ++n)
            after[n] = now[n] * ((1 - ones) * seen.of[k][0][n] + ones * seen.of[k][1][n]);
        const float sum = std::accumulate(after.begin(), after.end(), 0.0f);
        evidence += std::log(sum);
        for (size_t n = 0; n < phases; ++n) {
            const float beside = after[(n + 1) % phases] + after[(n + phases - 1) % phases];
            const float held = ((1 - 2 * wander) * after[n] + wander * beside) / sum;
            now[n] = (1 - jump_chance) * held + jump_chance / phases;
        }
    }
    return evidence;
}

} // namespace

double evidence(const tones& heard, const channel& path, const codeword* word)
{
    per_symbol<by_phase> unused;
    return recurse({heard, path}, path.jump_chance, word, 1, unused);
}

per_symbol<double> odds(const tones& heard, const channel& path, const codeword* word)
{
    const likelihoods seen(heard, path);
    per_symbol<by_phase> from_before, from_after;
    recurse(seen, path.jump_chance, word, 1, from_before);
    recurse(seen, path.jump_chance, nullptr, -1, from_after);
    per_symbol<double> all;
    for (size_t k = 0; k < symbol_count; ++k) {
        double chances[2] = {};
        for (int bit : {0, 1})
            for (size_t n = 0; n < phases; ++n)
                chances[bit] += from_before[k][n] * from_after[k][n] * seen.of[k][bit][n];
        all[k] = chances[1] / chances[0];
    }
    return all;
}

} // namespace gr::skystation::wspr::phase_jumps
