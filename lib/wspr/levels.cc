// SPDX-License-Identifier: GPL-3.0-or-later
#include "wspr/channel.h"

namespace gr::skystation::wspr {
namespace {

constexpr double chance_excess = 1.25; // a tone's noise seems this far above the floor by chance
constexpr double least_power = 0.4;    // times the noise; nothing weaker can be decoded

bool may_hold_signal(size_t symbol, int tone, const codeword* word)
{
    return word ? tone == tone_of(symbol, (*word)[symbol]) : tone % 2 == sync_bit(symbol);
}

} // namespace

void channel::measure(const tones& heard, double noise_floor, const codeword* word)
{
    std::array<double, tone_count> noise{}, weight{};
    for (size_t k = 0; k < symbol_count; ++k) {
        for (int tone = 0; tone < tone_count; ++tone) {
            if (!may_hold_signal(k, tone, word)) {
                noise[tone] += std::norm(heard.gains[k][tone].mean);
                weight[tone] += heard.weights[k];
            }
        }
    }
    for (int tone = 0; tone < tone_count; ++tone)
        noise[tone] = std::max(noise_floor, noise[tone] / (weight[tone] + 1e-9) / chance_excess);

    double energy = 0, received = 1e-9;
    for (size_t k = 0; k < symbol_count; ++k) {
        received += heard.weights[k];
        for (int tone = 0; tone < tone_count; ++tone) {
            clarity[k][tone] = 1 / noise[tone];
            if (may_hold_signal(k, tone, word))
                energy += std::norm(heard.gains[k][tone].mean) - heard.weights[k] * noise[tone];
        }
    }
    power = std::max(energy / received, least_power * noise_floor);
}

} // namespace gr::skystation::wspr
