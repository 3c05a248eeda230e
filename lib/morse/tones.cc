// SPDX-License-Identifier: GPL-3.0-or-later
#include "morse/tones.h"

#include <numeric>

namespace gr::skystation::morse {
namespace {

constexpr double silent_share = 0.15;  // Even the densest Morse is silent for longer than this.
constexpr float deepest_floor = 1e-4f; // It stands in for the noise of a signal that has none.
constexpr double main_lobe_hz = 2 / window_s;
constexpr size_t click_rows = 3; // A click shows in the rows this near to a mark.

} // namespace

tone_finder::tone_finder(spectrogram& spectra) : d_spectra(spectra)
{
    // Noise has Rayleigh amplitudes, so a low quantile gives its rms.
    const auto to_rms = static_cast<float>(1 / std::sqrt(-std::log(1 - silent_share)));
    std::vector<float> floors, column(spectra.rows());
    float peak = 1e-30f;
    for (size_t bin = 0; bin < spectra.bins(); ++bin) {
        for (size_t row = 0; row < column.size(); ++row)
            peak = std::max(peak, column[row] = spectra.amplitude(row, bin));
        floors.push_back(to_rms * quantile(column, silent_share));
    }
    d_noise = std::max(quantile(floors, 0.5), deepest_floor * peak);
    for (float floor : floors)
        d_gains.push_back(1 / std::max(floor, d_noise));
    measure_marks();
}

void tone_finder::measure_marks()
{
    std::vector<float> peaks(d_spectra.rows(), 1);
    for (size_t row = 0; row < peaks.size(); ++row)
        for (size_t bin = 0; bin < d_gains.size(); ++bin)
            peaks[row] = std::max(peaks[row], level(row, bin));
    d_mark_level = quantile(peaks, 0.9);
}

tone tone_finder::strongest(double stiffness_s_per_hz) const
{
    const size_t rows = d_spectra.rows(), bins = d_spectra.bins();
    const auto step_cost =
        static_cast<float>(stiffness_s_per_hz * d_spectra.bin_hz() / d_spectra.row_s());
    std::vector<float> scores(bins);
    std::vector<uint16_t> origins(rows * bins);
    for (size_t row = 0; row < rows; ++row) {
        uint16_t* origin = &origins[row * bins];
        std::iota(origin, origin + bins, 0);
        // The cost grows with the distance, so one pass each way tries every move.
        const auto try_move = [&](size_t from, size_t to) {
            if (scores[from] - step_cost > scores[to]) {
                scores[to] = scores[from] - step_cost;
                origin[to] = origin[from];
            }
        };
        for (size_t bin = 1; bin < bins; ++bin)
            try_move(bin - 1, bin);
        for (size_t bin = bins - 1; bin > 0; --bin)
            try_move(bin, bin - 1);
        for (size_t bin = 0; bin < bins; ++bin)
            scores[bin] += std::min(level(row, bin) / d_mark_level, 1.5f);
    }
    tone found{std::vector<uint16_t>(rows), std::vector<float>(rows), d_noise};
    auto bin =
        static_cast<uint16_t>(std::max_element(scores.begin(), scores.end()) - scores.begin());
    for (size_t row = rows; row-- > 0; bin = origins[row * bins + bin]) {
        found.bins[row] = bin;
        found.envelope[row] = level(row, bin);
    }
    return found;
}

void tone_finder::remove(const tone& found)
{
    const size_t rows = d_spectra.rows();
    for (size_t row = 0; row < rows; ++row) {
        const float mark =
            *std::max_element(found.envelope.begin() + row - std::min(row, click_rows),
                              found.envelope.begin() + std::min(row + click_rows + 1, rows));
        for (size_t bin = 0; bin < d_gains.size(); ++bin) {
            // The clicks of hard keying fall off with the distance from the tone.
            const double apart_hz = std::abs(double(bin) - found.bins[row]) * d_spectra.bin_hz();
            if (apart_hz < main_lobe_hz ||
                (level(row, bin) > 2 && level(row, bin) * apart_hz < mark * main_lobe_hz / 2))
                d_spectra.erase(row, bin);
        }
    }
    measure_marks();
}

} // namespace gr::skystation::morse
