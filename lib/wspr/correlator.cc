// SPDX-License-Identifier: GPL-3.0-or-later
#include "wspr/correlator.h"

#include "dsp/fft.h"
#include "wspr/slot.h"

#include <numeric>

namespace gr::skystation::wspr::correlator {
namespace {

// These figures are the course's.
constexpr int smoothed_bins = 7;
constexpr int band_bins = 205; // 150 Hz to each side
constexpr int most_offset_bins = 2;
constexpr double noise_quantile = 0.3;
constexpr double least_peak_db = -8; // that a candidate adds to the noise
// Of a signal's power, measured on the modulator's; the outer tones spill over.
constexpr double share_in_smoothed_bins = 0.87;

constexpr int lowest_bin = bins / 2 - band_bins, highest_bin = bins / 2 + band_bins;

std::vector<float> measure_spectra(const std::vector<sample>& samples)
{
    std::array<float, bins> window;
    for (int n = 0; n < bins; ++n)
        window[n] = static_cast<float>(std::sin(dsp::pi * (n + 0.5) / bins));
    std::vector<float> powers(spectrum_count * bins);
    dsp::fft transform(bins);
    for (int row = 0; row < spectrum_count; ++row) {
        const long first =
            std::lround((lead_s + (first_start + row) * half_symbol_s) * slot_rate_hz);
        for (int n = 0; n < bins; ++n) {
            const auto at = static_cast<size_t>(first + n);
            transform.input()[n] = at < samples.size() ? samples[at] * window[n] : 0;
        }
        const sample* spectrum = transform.execute();
        for (int bin = 0; bin < bins; ++bin)
            powers[row * bins + bin] = std::norm(spectrum[(bin + bins / 2) % bins]);
    }
    return powers;
}

//! Fills in the mean spectra, and divides all by the noise.
void level(result& found)
{
    found.mean.assign(bins, std::numeric_limits<float>::min());
    for (size_t n = 0; n < found.spectra.size(); ++n)
        found.mean[n % bins] += found.spectra[n] / spectrum_count;
    for (int bin = 0; bin < bins; ++bin) {
        const auto first =
            found.mean.begin() + std::clamp(bin - smoothed_bins / 2, 0, bins - smoothed_bins);
        found.smoothed.push_back(std::accumulate(first, first + smoothed_bins, 0.0f) /
                                 smoothed_bins);
    }
    std::vector<float> band(&found.smoothed[lowest_bin], &found.smoothed[highest_bin + 1]);
    const auto rank = band.begin() + std::lround(noise_quantile * (band.size() - 1));
    std::nth_element(band.begin(), rank, band.end());
    for (auto* powers : {&found.spectra, &found.mean, &found.smoothed})
        for (float& power : *powers)
            power /= *rank;
    constexpr double window_energy = bins / 2.0;
    found.noise_db = dsp::to_db(*rank / window_energy * snr_bandwidth_hz / slot_rate_hz);
}

struct place {
    int bin, start, drift_hz;

    //! Where one tone of one symbol lies in the spectra. The tones are two bins apart.
    size_t index(size_t symbol, int tone) const
    {
        const double drifted = drift_hz * ((symbol + 0.5) / symbol_count - 0.5) / bin_hz;
        return (start + 2 * symbol) * bins + bin + std::lround(drifted) + 2 * tone - 3;
    }
};

//! With powers in place of their roots, a strong neighbour would capture the search.
float sync_at(const std::vector<float>& roots, const place& tried)
{
    double agreement = 0, total = std::numeric_limits<float>::min();
    for (size_t symbol = 0; symbol < symbol_count; ++symbol) {
        const float* lowest = &roots[tried.index(symbol, 0)];
        const float odd = lowest[2] + lowest[6], even = lowest[0] + lowest[4];
        agreement += sync_bit(symbol) ? odd - even : even - odd;
        total += odd + even;
    }
    return static_cast<float>(agreement / total);
}

candidate search(const std::vector<float>& roots, int peak, float peak_level)
{
    candidate best{};
    best.sync = -INFINITY;
    place best_place{};
    for (int bin = peak - most_offset_bins; bin <= peak + most_offset_bins; ++bin) {
        std::vector<float> surface;
        for (int start = 0; start < start_count; ++start)
            for (int drift_hz = -most_drift_hz; drift_hz <= most_drift_hz; ++drift_hz)
                surface.push_back(sync_at(roots, {bin, start, drift_hz}));
        const auto top = std::max_element(surface.begin(), surface.end());
        if (*top > best.sync) {
            const auto at = static_cast<int>(top - surface.begin());
            best_place = {bin, at / drift_count, at % drift_count - most_drift_hz};
            best.sync = *top;
            best.surface = std::move(surface);
        }
    }
    best.peak_hz = freq_hz(peak);
    best.snr_db = dsp::to_db((peak_level - 1) / share_in_smoothed_bins * smoothed_bins * bin_hz /
                             snr_bandwidth_hz);
    best.freq_hz = freq_hz(best_place.bin);
    best.dt_s = dt_s(best_place.start);
    best.drift_hz = best_place.drift_hz;
    for (size_t symbol = 0; symbol < symbol_count; ++symbol)
        for (int tone = 0; tone < tone_count; ++tone)
            best.tones.push_back(roots[best_place.index(symbol, tone)]);
    return best;
}

std::vector<int> peaks_by_strength(const std::vector<float>& level)
{
    std::vector<int> peaks;
    for (int bin = lowest_bin; bin <= highest_bin; ++bin)
        if (level[bin] > level[bin - 1] && level[bin] >= level[bin + 1] &&
            level[bin] - 1 > dsp::from_db(least_peak_db))
            peaks.push_back(bin);
    std::sort(peaks.begin(), peaks.end(), [&](int a, int b) { return level[a] > level[b]; });
    return peaks;
}

} // namespace

result correlate(const std::vector<sample>& samples)
{
    result found{};
    found.spectra = measure_spectra(samples);
    level(found);
    std::vector<float> roots = found.spectra;
    for (float& value : roots)
        value = std::sqrt(value);
    for (const int peak : peaks_by_strength(found.smoothed)) {
        candidate next = search(roots, peak, found.smoothed[peak]);
        const auto is_same = [&](const candidate& other) { // a broad signal can have two peaks
            return other.freq_hz == next.freq_hz && other.dt_s == next.dt_s;
        };
        if (std::none_of(found.candidates.begin(), found.candidates.end(), is_same))
            found.candidates.push_back(std::move(next));
    }
    return found;
}

} // namespace gr::skystation::wspr::correlator
