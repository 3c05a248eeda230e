// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/skywave/format.h"

#include <random>

namespace gr::skystation::skywave {
namespace {

using dsp::sample;

sample next_known(std::mt19937& random)
{
    const auto bits = random() >> 30;
    return {amplitude(bits >> 1, 1), amplitude(bits & 1, 1)};
}

signal random_symbols(unsigned seed, int length)
{
    std::mt19937 random(seed);
    signal symbols(length);
    std::generate(symbols.begin(), symbols.end(), [&] { return next_known(random); });
    return symbols;
}

} // namespace

block_kind block_kind::numbered(int number)
{
    constexpr int gear_count = gears.size();
    return {number / most_slots % gear_count + 1, scheme(number / most_slots / gear_count),
            number % most_slots + 1};
}

int block_kind::number() const
{
    return (static_cast<int>(sending) * gears.size() + gear_number - 1) * most_slots + slots - 1;
}

bool block_kind::is_known(int symbol) const
{
    return symbol < preamble_length + header_length ||
           symbol % gear().period >= gear().period - gear().pilots;
}

void check_sample_rate(double sample_rate_hz, double centre_hz)
{
    const double needed_hz = 2 * std::abs(centre_hz) + 2.5 * half_width_hz; // with room to filter
    dsp::require(sample_rate_hz >= needed_hz && sample_rate_hz <= 1e8,
                 "this signal needs a sample rate from " + std::to_string(std::llround(needed_hz)) +
                     " Hz to 100 MHz");
}

const signal& preamble(int antenna)
{
    static const std::array both{random_symbols(0, preamble_length),
                                 random_symbols(1, preamble_length)};
    return both[antenna];
}

signal filler(int antenna, int length)
{
    return random_symbols(most_antennas * (1 + block_kind::count) + antenna, length);
}

signal known_symbols(const block_kind& kind, int antenna, int length)
{
    signal symbols = preamble(antenna);
    symbols.resize(length);
    std::mt19937 random(most_antennas * (1 + kind.number()) + antenna);
    for (int n = preamble_length; n < length; ++n)
        if (kind.is_known(n))
            symbols[n] = next_known(random);
    return symbols;
}

std::vector<placement> placements(const block_kind& kind)
{
    std::vector<placement> all;
    for (int n = 0; n < kind.length(); ++n) {
        if (kind.is_known(n))
            continue;
        for (int stream = 0; stream < kind.streams(); ++stream)
            for (const sample axis : {sample(1, 0), sample(0, 1)}) {
                // Where the first antenna sends a, b, the second sends -b*, a*.
                const placement::term twin{1, n ^ 1, n % 2 ? -std::conj(axis) : std::conj(axis)};
                all.push_back(
                    {{{{stream, n, axis}, twin}}, kind.sending == scheme::alamouti ? 2 : 1});
            }
    }
    return all;
}

} // namespace gr::skystation::skywave
