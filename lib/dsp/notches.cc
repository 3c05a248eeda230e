// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/notches.h"

#include <numeric>

namespace gr::skystation::dsp {
namespace {

constexpr double block_symbols = 200; // at least
constexpr double settling_symbols = 150;
constexpr size_t most_tones = 6;
constexpr size_t nearest_bin = 3, furthest_bin = 10; // of those that a line is compared with
constexpr float least_line = 12;                     // over them, in two blocks running
constexpr double least_bin_share = 0.05; // of the power; scrambled flags come near it for a while
constexpr double least_share = 0.02; // of the power; a weaker tone does less harm than its notch

} // namespace

notches::notches(double samples_per_symbol)
    : d_gain(1 / (settling_symbols * samples_per_symbol)),
      d_transform(next_power_of_two(block_symbols * samples_per_symbol)),
      d_window(d_transform.size()),
      d_powers(d_transform.size()),
      d_lines(d_transform.size())
{
    for (size_t n = 0; n < d_window.size(); ++n)
        d_window[n] = static_cast<float>(1 - std::cos(two_pi * n / d_window.size()));
}

void notches::clean(sample* samples, size_t count)
{
    while (count) {
        const size_t part = std::min(count, d_window.size() - d_filled);
        for (tone& carrier : d_tones)
            subtract(carrier, samples, part);
        for (size_t n = 0; n < part; ++n)
            d_transform.input()[d_filled + n] = samples[n] * d_window[d_filled + n];
        samples += part;
        count -= part;
        d_filled = (d_filled + part) % d_window.size();
        if (!d_filled)
            review();
    }
}

//! A critically damped loop follows the tone's level, phase and frequency.
void notches::subtract(tone& carrier, sample* samples, size_t count) const
{
    auto& [value, step] = carrier;
    for (size_t n = 0; n < count; ++n) {
        const std::complex<double> rest = std::complex<double>(samples[n]) - value;
        samples[n] = sample(rest);
        const double ahead_rad = (rest * std::conj(value)).imag() / (std::norm(value) + 1e-40);
        step *= std::complex<double>(1, d_gain * d_gain / 4 * std::clamp(ahead_rad, -10.0, 10.0));
        value = (value + d_gain * rest) * step;
    }
}

//! Drops the tones that have gone, and takes on the strongest line that is left in the block.
void notches::review()
{
    const size_t size = d_powers.size(), wrap = size - 1;
    const sample* spectrum = d_transform.execute();
    std::transform(spectrum, spectrum + size, d_powers.begin(),
                   [](sample value) { return std::norm(value); });
    const double total = std::accumulate(d_powers.begin(), d_powers.end(), 0.0);
    const double least_power = least_share * total / (1.5 * size * size);
    const auto has_gone = [&](const tone& each) { return std::norm(each.value) <= least_power; };
    d_tones.erase(std::remove_if(d_tones.begin(), d_tones.end(), has_gone), d_tones.end());

    std::vector<float> lines(size);
    size_t best = size;
    for (size_t bin = 0; bin < size; ++bin) {
        if (d_powers[bin] <= least_bin_share * total)
            continue;
        float beside = 0;
        for (size_t away = nearest_bin; away <= furthest_bin; ++away)
            beside += d_powers[(bin + away) & wrap] + d_powers[(bin - away) & wrap];
        if (d_powers[bin] * 2 * (furthest_bin - nearest_bin + 1) <= least_line * beside)
            continue;
        lines[bin] = d_powers[bin];
        const bool is_steady = lines[bin] < 2 * d_lines[bin] && d_lines[bin] < 2 * lines[bin];
        if (is_steady && (best == size || lines[bin] > lines[best]))
            best = bin;
    }
    d_lines = std::move(lines);
    if (best < size && d_tones.size() < most_tones)
        d_tones.push_back(measure(best, spectrum[best]));
}

//! The tone that makes this line through a Hann window, as it stands after the block.
notches::tone notches::measure(size_t bin, sample line) const
{
    const size_t size = d_powers.size();
    const auto height = [&](size_t index) { return std::sqrt(d_powers[index & (size - 1)]); };
    const double below = height(bin - 1), above = height(bin + 1);
    const double offset =
        std::clamp(2 * (above - below) / (below + 2 * height(bin) + above), -0.7, 0.7);
    const double angle = pi * offset + 1e-9;
    const double response = size * std::sin(angle) / angle / (1 - offset * offset);
    return {std::complex<double>(line) * std::polar(1 / response, angle),
            std::polar(1.0, two_pi * (bin + offset) / size)};
}

} // namespace gr::skystation::dsp
