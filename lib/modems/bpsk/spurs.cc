// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/bpsk/spurs.h"

#include "dsp/power.h"

#include <array>

namespace gr::skystation::bpsk {
namespace {

using dsp::sample;

constexpr float least_share = 0.05f; // the highest bin of noise or of data holds about 0.02
constexpr size_t most_spurs = 16;
constexpr ptrdiff_t fitted_bins = 3; // on each side of a line
constexpr ptrdiff_t skirt_bins = 80; // beyond this, a line is 75 dB down
constexpr double channel_reach_bauds = 0.9;

//! A skirt or a filter's edge can hold most of a stretch's power too, but it has no peak.
bool is_peak(const window_spectrum& band, ptrdiff_t bin)
{
    const auto power = [&](ptrdiff_t away) { return std::norm(band.bins[band.index(bin + away)]); };
    return power(0) >= std::max(power(-1), power(1)) && power(0) > 2 * (power(-2) + power(2));
}

//! The strongest come first.
std::vector<ptrdiff_t> find_peaks(const window_spectrum& band, ptrdiff_t first, ptrdiff_t end,
                                  ptrdiff_t stretch_bins)
{
    std::vector<std::pair<float, ptrdiff_t>> found;
    for (ptrdiff_t bin = first, count; bin < end; bin += count) {
        const ptrdiff_t at = band.index(bin);
        count = std::min({stretch_bins, end - bin, band.size - at});
        const float highest = dsp::highest_power(band.bins + at, count);
        const float energy = dsp::energy_of(band.bins + at, count) * stretch_bins / count;
        if (!(highest > least_share * energy))
            continue;
        if (const ptrdiff_t peak = bin + dsp::strongest(band.bins + at, count); is_peak(band, peak))
            found.emplace_back(highest, peak);
    }
    std::sort(found.rbegin(), found.rend());
    std::vector<ptrdiff_t> peaks;
    for (size_t n = 0; n < std::min(found.size(), most_spurs); ++n)
        peaks.push_back(found[n].second);
    return peaks;
}

} // namespace

window_spectrum spur_remover::remove(const window_spectrum& band, double reach_bins)
{
    const ptrdiff_t stretch_bins = std::lround(d_baud_bins);
    const ptrdiff_t end = std::min(std::lround(reach_bins) + stretch_bins, band.size / 2);
    d_peak_bins = find_peaks(band, band.is_iq ? -end : 0, end, stretch_bins);
    if (d_peak_bins.empty())
        return band;
    d_cleaned.assign(band.bins, band.bins + band.size);
    const window_spectrum cleaned{d_cleaned.data(), band.size, band.is_iq};
    for (ptrdiff_t bin : d_peak_bins)
        subtract(cleaned, bin);
    return cleaned;
}

bool spur_remover::has_touched(double bin) const
{
    return std::any_of(d_peak_bins.begin(), d_peak_bins.end(), [&](ptrdiff_t peak) {
        return std::abs(peak - bin) < channel_reach_bauds * d_baud_bins;
    });
}

//! Fits a tone's frequency, size and phase to the bins around its peak.
void spur_remover::subtract(const window_spectrum& band, ptrdiff_t peak_bin)
{
    // The transform counts time from the window's start, and response() from its middle.
    const auto turn = [&](ptrdiff_t away) { return dsp::phasor(away * (0.5 / band.size - 0.5)); };
    std::array<sample, 2 * fitted_bins + 1> near;
    for (ptrdiff_t away = -fitted_bins; away <= fitted_bins; ++away)
        near[away + fitted_bins] = band.bins[band.index(peak_bin + away)] * std::conj(turn(away));
    const auto fit = [&](double offset) {
        std::complex<double> correlation = 0;
        double energy = 0;
        for (ptrdiff_t away = -fitted_bins; away <= fitted_bins; ++away) {
            const double expected = response(away - offset);
            correlation += expected * std::complex<double>(near[away + fitted_bins]);
            energy += expected * expected;
        }
        return std::pair{sample(correlation / energy), std::norm(correlation) / energy};
    };

    double offset = 0;
    for (double step : {0.4, 0.1, 0.02}) {
        const double below = fit(offset - step).second, above = fit(offset + step).second;
        if (const double bend = 2 * fit(offset).second - below - above; bend > 0)
            offset += std::clamp(step * (above - below) / (2 * bend), -0.5, 0.5);
    }
    const sample amplitude = fit(offset).first;
    for (ptrdiff_t away = -skirt_bins; away <= skirt_bins; ++away)
        d_cleaned[band.index(peak_bin + away)] -=
            amplitude * static_cast<float>(response(away - offset)) * turn(away);
}

//! The transform of the window's taper: a rectangle, smoothed by half a cosine.
double spur_remover::response(double bins_away) const
{
    const auto sinc = [](double x) { return x == 0 ? 1 : std::sin(dsp::pi * x) / (dsp::pi * x); };
    const double ramp = window_shape::taper_symbols / d_baud_bins;
    return sinc(bins_away * (1 - ramp)) *
           (sinc(bins_away * ramp - 0.5) + sinc(bins_away * ramp + 0.5));
}

} // namespace gr::skystation::bpsk
