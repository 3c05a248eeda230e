// SPDX-License-Identifier: GPL-3.0-or-later
#include "spectrum/noise_floor.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::skystation::spectrum {
namespace {

constexpr size_t cell_bins = 8;
constexpr double independent_per_cell = 4.6; // the Hann window ties neighbouring bins together

constexpr double least_stretch_hz = 200e3;                 // wider than most signals
constexpr size_t most_stretches = 16;                      // enough to follow a radio's droop
constexpr double quiet_share = 0.25, quiet_sigmas = -0.67; // the lower quartile

constexpr float silence = 1e-30f;

// A cell of noise stays between these two multiples of its mean 99.5% of the time.
constexpr float quiet_ratio = 0.45f, busy_ratio = 2;
constexpr float memory = 32;         // updates
constexpr float creep = 1.004f;      // per update, under a signal: 10 dB in about 40 s
constexpr float clearly_above = 2.5; // weak bursts that come often raise the background less

std::vector<float> cells_of(const std::vector<float>& powers)
{
    std::vector<float> cells(powers.size() / cell_bins);
    for (size_t n = 0; n < cells.size(); ++n)
        cells[n] =
            std::reduce(&powers[n * cell_bins], &powers[n * cell_bins] + cell_bins) / cell_bins +
            silence;
    return cells;
}

} // namespace

float noise_quantile(double averages, double sigmas)
{
    const double root = 1 - 1 / (9 * averages) + sigmas / (3 * std::sqrt(averages));
    return static_cast<float>(root * root * root);
}

std::vector<float> noise_floor(const std::vector<float>& powers, double averages, double bin_hz)
{
    std::vector<float> cells = cells_of(powers);

    const float bias = noise_quantile(averages * independent_per_cell, quiet_sigmas);
    const size_t stretches =
        std::clamp<size_t>(powers.size() * bin_hz / least_stretch_hz, 1, most_stretches);
    std::vector<float> levels;
    for (size_t n = 0; n < stretches; ++n) {
        const auto begin = cells.begin() + cells.size() * n / stretches,
                   end = cells.begin() + cells.size() * (n + 1) / stretches;
        const auto quiet = begin + static_cast<ptrdiff_t>(quiet_share * (end - begin));
        std::nth_element(begin, quiet, end);
        levels.push_back(*quiet / bias);
    }
    // The higher of two stretches, so that a slope between them is no signal.
    std::vector<float> floor(powers.size());
    for (size_t n = 0; n <= stretches; ++n) {
        const auto bin_at = [&](size_t halves) {
            return floor.begin() + floor.size() * std::min(halves, 2 * stretches) / (2 * stretches);
        };
        std::fill(bin_at(n ? 2 * n - 1 : 0), bin_at(2 * n + 1),
                  std::max(levels[n ? n - 1 : 0], levels[std::min(n, stretches - 1)]));
    }
    return floor;
}

void background::update(const std::vector<float>& powers)
{
    const std::vector<float> cells = cells_of(powers);
    if (d_cells.empty())
        d_cells = cells;
    d_updates = std::min(d_updates + 1, memory);
    for (size_t n = 0; n < cells.size(); ++n) {
        float& level = d_cells[n];
        if (cells[n] < quiet_ratio * level)
            level = cells[n] / std::sqrt(quiet_ratio);
        else if (cells[n] < busy_ratio * level)
            level += (cells[n] - level) / d_updates;
        else
            level *= creep;
    }
}

std::vector<float> background::over(std::vector<float> floor) const
{
    for (size_t n = 0; n < d_cells.size(); ++n) {
        // The neighbours cover the slope within a cell.
        const float level = std::max(
            {d_cells[n ? n - 1 : 0], d_cells[n], d_cells[std::min(n + 1, d_cells.size() - 1)]});
        if (level > clearly_above * floor[n * cell_bins])
            std::fill_n(&floor[n * cell_bins], cell_bins, level);
    }
    return floor;
}

} // namespace gr::skystation::spectrum
