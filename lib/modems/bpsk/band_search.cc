// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/bpsk/band_search.h"

#include "dsp/vectorised.h"

#include <numeric>

namespace gr::skystation::bpsk {
namespace {

constexpr ptrdiff_t cells_per_baud = 16;
constexpr ptrdiff_t signal_cells = 11; // on each side of a carrier
constexpr ptrdiff_t flank_cells = 4;
constexpr ptrdiff_t margin_cells = signal_cells + flank_cells;
constexpr size_t most_humps = 16;

struct hump {
    ptrdiff_t cell;
    float level;
    float contrast; // above the higher flank
};

//! In logarithms, so that a spur weighs little beside a signal that fills its channel.
SKYSTATION_VECTORISED
std::vector<float> log_powers(const window_spectrum& band, ptrdiff_t first_bin, ptrdiff_t cell_bins,
                              size_t count)
{
    std::vector<float> cells(count);
    const auto* values = reinterpret_cast<const float*>(band.bins);
    ptrdiff_t at = band.index(first_bin);
    for (float& cell : cells) {
        float power = 1e-30f;
        for (ptrdiff_t left = cell_bins; left > 0;) {
            const ptrdiff_t run = std::min(left, band.size - at);
#pragma omp simd reduction(+ : power)
            for (ptrdiff_t n = 2 * at; n < 2 * (at + run); ++n)
                power += values[n] * values[n];
            left -= run;
            at = at + run == band.size ? 0 : at + run;
        }
        cell = std::log(power);
    }
    return cells;
}

//! The mean of the cells around each one, weighted towards the middle. The margins stay lowest.
SKYSTATION_VECTORISED
std::vector<float> levels_of(const std::vector<float>& cells)
{
    constexpr float reach = signal_cells + 1;
    constexpr float total = (4 * reach * reach - 1) / (3 * reach);
    std::vector<float> levels(cells.size(), -INFINITY);
    std::fill(levels.begin() + margin_cells, levels.end() - margin_cells, 0.0f);
    for (ptrdiff_t away = -signal_cells; away <= signal_cells; ++away) {
        const float weight = (1 - away * away / (reach * reach)) / total;
        for (size_t n = margin_cells; n < cells.size() - margin_cells; ++n)
            levels[n] += weight * cells[n + away];
    }
    return levels;
}

std::vector<hump> humps_in(const std::vector<float>& cells)
{
    const std::vector<float> levels = levels_of(cells);
    const auto flank = [&](ptrdiff_t first) {
        return std::reduce(&cells[first], &cells[first] + flank_cells) / flank_cells;
    };
    std::vector<hump> humps;
    for (ptrdiff_t n = margin_cells; n < static_cast<ptrdiff_t>(cells.size()) - margin_cells; ++n) {
        const float* here = &levels[n];
        if (here[0] > here[-1] && here[0] >= here[1] &&
            std::max_element(here - cells_per_baud / 2, here + cells_per_baud / 2) == here) {
            const float flanks = std::max(flank(n - margin_cells), flank(n + signal_cells + 1));
            humps.push_back({n, *here, *here - flanks});
        }
    }
    return humps;
}

} // namespace

std::vector<double> search_band(const window_spectrum& band, double lowest, double highest,
                                double baud_bins)
{
    const ptrdiff_t cell_bins = std::lround(baud_bins / cells_per_baud);
    const ptrdiff_t first_bin = std::lround(lowest - (margin_cells + 0.5) * cell_bins);
    const size_t count = std::lround((highest - lowest) / cell_bins) + 1 + 2 * margin_cells;
    std::vector<hump> humps = humps_in(log_powers(band, first_bin, cell_bins, count));
    if (humps.empty())
        return {};

    // The highest, since a receiver's filter may leave no flanks; then those that stand out most.
    const auto lower = [](const hump& one, const hump& other) { return one.level < other.level; };
    std::iter_swap(humps.begin(), std::max_element(humps.begin(), humps.end(), lower));
    const size_t kept = std::min({humps.size(), 3 + count / (32 * cells_per_baud), most_humps});
    std::partial_sort(
        humps.begin() + 1, humps.begin() + kept, humps.end(),
        [](const hump& one, const hump& other) { return one.contrast > other.contrast; });

    std::vector<double> bins;
    for (size_t n = 0; n < kept && (n == 0 || humps[n].contrast > 0); ++n)
        bins.push_back(first_bin + (humps[n].cell + 0.5) * cell_bins);
    return bins;
}

} // namespace gr::skystation::bpsk
