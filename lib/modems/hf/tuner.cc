// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/hf/tuner.h"

#include "dsp/oscillator.h"
#include "dsp/vectorised.h"
#include "modems/hf/layout.h"

namespace gr::skystation::hf {
namespace {

using dsp::sample;

constexpr size_t fractions = 128;
constexpr double filter_symbols = 10;
constexpr double cutoff_bauds = 0.9;
constexpr double blanker_symbols = 8;
constexpr double oversampling = 2.8; // of the highest frequency kept; leaves room to filter

//! Hann-windowed sincs, one for each fraction of a sample by which an output lies past the tap
//! before the middle. Each tap is there twice, for I and Q.
std::vector<float> interpolating_filters(size_t taps, double cutoff_cycles)
{
    std::vector<float> filters;
    for (size_t fraction = 0; fraction <= fractions; ++fraction)
        for (size_t k = 0; k < taps; ++k) {
            const double away = k + 1.0 - taps / 2 - static_cast<double>(fraction) / fractions;
            const double angle = dsp::two_pi * cutoff_cycles * away + 1e-9;
            const double taper = 1 + std::cos(dsp::two_pi * away / taps);
            const double tap = cutoff_cycles * taper * std::sin(angle) / angle;
            filters.insert(filters.end(), 2, static_cast<float>(tap));
        }
    return filters;
}

SKYSTATION_VECTORISED
void interpolate(const sample* input, double place, double step, const float* filters, size_t taps,
                 float* re, float* im, size_t count)
{
    using floats = float __attribute__((vector_size(32), aligned(4), may_alias));
    for (size_t n = 0; n < count; ++n, place += step) {
        const auto whole = static_cast<int64_t>(place);
        const auto fraction = static_cast<int64_t>((place - whole) * fractions + 0.5);
        const auto* filter = reinterpret_cast<const floats*>(filters + 2 * taps * fraction);
        const auto* values = reinterpret_cast<const floats*>(input + whole);
        floats sum = {};
        for (size_t k = 0; k < taps / 4; ++k)
            sum += filter[k] * values[k];
        re[n] = (sum[0] + sum[4]) + (sum[2] + sum[6]);
        im[n] = (sum[1] + sum[5]) + (sum[3] + sum[7]);
    }
}

} // namespace

tuner::tuner(double sample_rate_hz, double baud, double centre_hz, double search_hz)
    : d_decimator(sample_rate_hz, oversampling * (half_width_bauds * baud + search_hz),
                  half_width_bauds * baud + search_hz),
      d_samples_per_symbol(sample_rate_hz / d_decimator.factor() / baud),
      d_blanker(std::min(blanker_symbols * sample_rate_hz / baud, 1e5)),
      d_notches(d_samples_per_symbol),
      d_centre_cycles(centre_hz / sample_rate_hz),
      d_taps(4 * static_cast<size_t>(std::ceil(filter_symbols * d_samples_per_symbol / 4))),
      d_filters(interpolating_filters(d_taps, std::min(0.5, cutoff_bauds / d_samples_per_symbol)))
{
}

void tuner::push(const sample* samples, size_t count)
{
    d_blanker.push(samples, count, d_blanked);
    keep();
}

void tuner::flush()
{
    d_blanker.flush(d_blanked);
    keep();
    d_decimator.flush(d_kept);
}

//! Takes the blanked samples the rest of the way.
void tuner::keep()
{
    const size_t count = d_blanked.size(), old = d_kept.size();
    if (d_centre_cycles != 0) {
        d_oscillator.resize(count);
        dsp::oscillate(-d_centre_cycles * d_pushed, -d_centre_cycles, 0, d_oscillator.data(),
                       count);
        for (size_t n = 0; n < count; ++n)
            d_blanked[n] *= d_oscillator[n];
    }
    d_decimator.push(d_blanked.data(), count, d_kept);
    d_notches.clean(d_kept.data() + old, d_kept.size() - old);
    d_pushed += count;
    d_blanked.clear();
}

void tuner::forget_before(int64_t symbol)
{
    const int64_t spent = std::llround(symbol * d_samples_per_symbol) - d_first_kept;
    if (spent > static_cast<int64_t>(d_kept.size() / 2) &&
        spent < static_cast<int64_t>(d_kept.size())) {
        d_kept.erase(d_kept.begin(), d_kept.begin() + spent);
        d_first_kept += spent;
    }
}

int64_t tuner::symbols_ready() const
{
    const double end = d_first_kept + static_cast<double>(d_kept.size()) - d_taps / 2 - 2;
    return static_cast<int64_t>(std::floor(end / d_samples_per_symbol));
}

void tuner::copy(int64_t first, sample* output, size_t count) const
{
    std::fill_n(output, count, 0);
    const int64_t from = std::max(first, d_first_kept);
    const int64_t until = std::min<int64_t>(first + count, d_first_kept + d_kept.size());
    if (from < until)
        std::copy_n(&d_kept[from - d_first_kept], until - from, output + (from - first));
}

void tuner::read(int64_t end_symbol, sample* output, size_t count) const
{
    copy(std::llround(end_symbol * d_samples_per_symbol) - static_cast<int64_t>(count), output,
         count);
}

void tuner::read(const tuning& at, window_samples& output)
{
    const size_t symbols = output.re[0].size();
    const double centre = at.centre * d_samples_per_symbol;
    const double start = centre - symbols / 2 * d_samples_per_symbol + 1 - d_taps / 2;
    const auto first = static_cast<int64_t>(std::floor(start));
    const size_t count = static_cast<size_t>(symbols * d_samples_per_symbol) + d_taps + 2;
    d_mixed.resize(count);
    d_oscillator.resize(count);
    copy(first, d_mixed.data(), count);
    const double cycles = at.cycles / d_samples_per_symbol;
    dsp::oscillate(-at.turns - cycles * (first - centre), -cycles, 0, d_oscillator.data(), count);
    for (size_t n = 0; n < count; ++n)
        d_mixed[n] *= d_oscillator[n];
    for (int half : {0, 1})
        interpolate(d_mixed.data(), start - first + half * d_samples_per_symbol / 2,
                    d_samples_per_symbol, d_filters.data(), d_taps, output.re[half].data(),
                    output.im[half].data(), symbols);
}

} // namespace gr::skystation::hf
