// SPDX-License-Identifier: GPL-3.0-or-later
#include "wspr/channel.h"

namespace gr::skystation::wspr {
namespace {

constexpr double chance_excess = 1.25; // a tone's noise seems this far above the floor by chance
constexpr double fading_memory = 0.7;  // from one symbol to the next
constexpr double regularisation = 0.3; // pulls a level that rests on few symbols towards 1
constexpr double least_power = 0.4;    // times the noise; nothing weaker can be decoded

using by_tone = std::array<double, tone_count>;

bool may_hold_signal(size_t symbol, int tone, const codeword* word)
{
    return word ? tone == tone_of(symbol, (*word)[symbol]) : tone % 2 == sync_bit(symbol);
}

//! Each value becomes a sum of those around it, with weights that fall off both ways.
void blur(per_symbol<double>& values)
{
    per_symbol<double> later{};
    for (size_t k = symbol_count - 1; k > 0; --k)
        later[k - 1] = fading_memory * (later[k] + values[k]);
    double so_far = 0;
    for (size_t k = 0; k < symbol_count; ++k) {
        so_far = fading_memory * so_far + values[k];
        values[k] = so_far + later[k];
    }
}

//! Calls `visit` with each tone that the signal leaves empty, and its power above the floor.
template <typename Visit>
void for_empty_tones(const tones& heard, double noise_floor, const codeword* word, Visit visit)
{
    for (size_t k = 0; k < symbol_count; ++k)
        for (int tone = 0; tone < tone_count; ++tone)
            if (!may_hold_signal(k, tone, word))
                visit(k, tone,
                      std::norm(heard.gains[k][tone].mean) / chance_excess -
                          heard.weights[k] * noise_floor);
}

by_tone mean_interference(const tones& heard, double noise_floor, const codeword* word)
{
    by_tone powers{}, weights{};
    for_empty_tones(heard, noise_floor, word, [&](size_t k, int tone, double excess) {
        powers[tone] += excess;
        weights[tone] += heard.weights[k];
    });
    for (int tone = 0; tone < tone_count; ++tone)
        powers[tone] = std::max(powers[tone], 0.0) / (weights[tone] + 1e-9);
    return powers;
}

//! Interference fades too, on all its tones together. This is its level over its mean.
per_symbol<double> fading(const tones& heard, double noise_floor, const codeword* word,
                          const by_tone& interference)
{
    by_tone weights;
    for (int tone = 0; tone < tone_count; ++tone)
        weights[tone] = interference[tone] / std::pow(noise_floor + interference[tone], 2);
    per_symbol<double> found{}, expected{};
    for_empty_tones(heard, noise_floor, word, [&](size_t k, int tone, double excess) {
        found[k] += weights[tone] * excess;
        expected[k] += weights[tone] * heard.weights[k] * interference[tone];
    });
    blur(found);
    blur(expected);
    for (size_t k = 0; k < symbol_count; ++k)
        found[k] = (std::max(found[k], 0.0) + regularisation) / (expected[k] + regularisation);
    return found;
}

} // namespace

void channel::measure(const tones& heard, double noise_floor, const codeword* word)
{
    const by_tone interference = mean_interference(heard, noise_floor, word);
    const per_symbol<double> fades = fading(heard, noise_floor, word, interference);
    double energy = 0, received = 1e-9;
    for (size_t k = 0; k < symbol_count; ++k) {
        received += heard.weights[k];
        for (int tone = 0; tone < tone_count; ++tone) {
            inverse_noise[k][tone] = 1 / (noise_floor + fades[k] * interference[tone]);
            if (may_hold_signal(k, tone, word))
                energy += std::norm(heard.gains[k][tone].mean) -
                          heard.weights[k] * (noise_floor + interference[tone]);
        }
    }
    power = std::max(energy / received / mean_share(grade), least_power * noise_floor);
}

} // namespace gr::skystation::wspr
