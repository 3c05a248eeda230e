// SPDX-License-Identifier: GPL-3.0-or-later
#include "spectrum/observation.h"

#include "dsp/fft.h"
#include "dsp/power.h"

#include <utility>

namespace gr::skystation::spectrum {
namespace {

using dsp::sample;

constexpr double filter_widths = 1.3; // A clock's line comes from the edges of a signal.
constexpr double rate_widths = 3.2;   // It keeps products of the signal clear of aliases.
constexpr double lag_widths = 0.85, most_narrow_width_bauds = 3.3;
constexpr double lowest_audio_baud = 210;
constexpr double steady_s = 0.03;       // A carrier from a low orbit holds its phase for so long.
constexpr double squared_symbols = 180; // So many are short enough for Doppler drift.
constexpr float least_squared_line = 9; // Noise has 5 or 6 at its highest.
constexpr double squared_reach_widths = 0.36; // MSK's lines lie beyond this.

//! Weak samples count for less than behind a limiter, which spares the audio most clicks.
series discriminate(const series& signal)
{
    const std::vector<sample>& x = signal.samples;
    const float power = dsp::energy_of(x.data(), x.size()) / x.size() + 1e-30f;
    const auto scale_hz = static_cast<float>(signal.rate_hz / dsp::pi);
    series audio{std::vector<sample>(x.size()), signal.rate_hz};
    for (size_t n = 1; n < x.size(); ++n)
        audio.samples[n] =
            scale_hz * (x[n] * std::conj(x[n - 1])).imag() / (std::norm(x[n]) + power);
    return audio;
}

} // namespace

observation::observation(view seen_as, const series& signal, const span& band, double tuned_hz)
    : kind(seen_as),
      samples(signal),
      width_hz(band.width_hz()),
      offset_hz(
          kind == view::fm_audio
              ? 0
              : samples.power_and_centre_hz(span_around(band.centre_hz(), filter_widths * width_hz))
                    .second),
      centre_hz(tuned_hz + offset_hz)
{
}

const series& observation::filtered()
{
    if (!d_filtered)
        d_filtered =
            samples.band(span_around(offset_hz, filter_widths * width_hz), rate_widths * width_hz);
    return *d_filtered;
}

// A tone turns by the same angle over each lag, and drift changes that angle evenly.
float observation::tone_share()
{
    const std::vector<sample>& x = filtered().samples;
    const auto lag = static_cast<size_t>(steady_s * filtered().rate_hz) + 1;
    sample last_turn = 0, agreement = 0;
    float last_power = 0, total = 1e-30f;
    for (size_t first = lag; first + lag <= x.size(); first += lag) {
        sample turn = 0;
        for (size_t n = first; n < first + lag; ++n)
            turn += x[n] * std::conj(x[n - lag]);
        const float power =
            std::sqrt(dsp::energy_of(&x[first], lag) * dsp::energy_of(&x[first - lag], lag));
        agreement += turn * std::conj(std::exchange(last_turn, turn));
        total += power * std::exchange(last_power, power);
    }
    return std::sqrt(std::abs(agreement) / total);
}

// The power's variance over its squared mean is 0 for FM, about 0.2 for PSK, and 1 for noise.
bool observation::has_constant_envelope()
{
    double sum = 0, squares = 0;
    for (sample value : filtered().samples) {
        sum += std::norm(value);
        squares += std::norm(value) * std::norm(value);
    }
    return squares * filtered().samples.size() < 1.12 * sum * sum;
}

bool observation::squares_to_a_line()
{
    if (d_squares_to_a_line)
        return *d_squares_to_a_line;
    const series& signal = filtered();
    const size_t size = dsp::next_power_of_two(squared_symbols * signal.rate_hz / width_hz);
    const auto inner =
        static_cast<ptrdiff_t>(squared_reach_widths * width_hz / signal.rate_hz * size);
    std::vector<std::pair<float, float>> peaks; // Those near the centre come first.
    std::vector<sample> squared(size);
    for (size_t first = 0; first == 0 || first + size / 2 < signal.samples.size(); first += size) {
        const size_t count = std::min(size, signal.samples.size() - first);
        for (size_t n = 0; n < count; ++n)
            squared[n] = signal.samples[first + n] * signal.samples[first + n];
        const sample* bins = transform(squared.data(), count, size);
        float sum = 1e-30f, near = 0, far = 0;
        for (ptrdiff_t bin = -2 * inner; bin <= 2 * inner; ++bin) {
            const float power = std::norm(bins[bin & (size - 1)]);
            float& peak = std::abs(bin) <= inner ? near : far;
            peak = std::max(peak, power);
            sum += power;
        }
        peaks.push_back({near * (4 * inner + 1) / sum, far * (4 * inner + 1) / sum});
    }
    std::sort(peaks.rbegin(), peaks.rend());
    const auto [near, far] = peaks[(peaks.size() - 1) / 2];
    return d_squares_to_a_line.emplace(near > least_squared_line && near > 2 * far);
}

std::vector<clock_line> observation::clocks_at_lag(size_t lag)
{
    return clock_lines(lag_product(filtered(), lag), width_hz / most_narrow_width_bauds,
                       width_hz / least_width_bauds / 1.3);
}

const std::vector<clock_line>& observation::power_clocks()
{
    return d_power_clocks ? *d_power_clocks : d_power_clocks.emplace(clocks_at_lag(0));
}

const std::vector<clock_line>& observation::turn_clocks()
{
    if (!d_turn_clocks)
        d_turn_clocks = clocks_at_lag(std::lround(lag_widths * filtered().rate_hz / width_hz));
    return *d_turn_clocks;
}

const excerpt& observation::fm_audio()
{
    if (kind == view::fm_audio)
        return samples;
    return d_fm_audio ? *d_fm_audio : d_fm_audio.emplace(discriminate(filtered()));
}

const std::vector<clock_line>& observation::level_clocks()
{
    if (!d_level_clocks && kind == view::fm_audio)
        d_level_clocks = baseband_clocks(samples, lowest_audio_baud, width_hz);
    else if (!d_level_clocks)
        d_level_clocks =
            baseband_clocks(fm_audio(), width_hz / most_width_bauds, width_hz / least_width_bauds);
    return *d_level_clocks;
}

excerpt observation::discriminated(double filter_hz) const
{
    return excerpt(discriminate(samples.band(span_around(offset_hz, filter_hz), 2.5 * filter_hz)));
}

observation& observation::audio_band(const span& band)
{
    for (observation& kept : d_audio_bands)
        if (kept.width_hz == band.width_hz())
            return kept;
    series tones = fm_audio().band(span_around(band.centre_hz(), filter_widths * band.width_hz()),
                                   rate_widths * band.width_hz());
    level(tones);
    observation& made = d_audio_bands.emplace_back(
        view::ssb_audio, tones, span_around(0, band.width_hz()), band.centre_hz());
    made.d_filtered = std::move(tones);
    return made;
}

} // namespace gr::skystation::spectrum
