// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/lora/correlator.h"

#include "dsp/oscillator.h"
#include "dsp/vectorised.h"

namespace gr::skystation::lora {
namespace {

constexpr float interference_over_level = 9;

//! A chirp's spectrum is flat, so whatever stands far above the rest is some other signal.
SKYSTATION_VECTORISED
void remove_peaks(sample* bins, size_t count)
{
    auto* parts = reinterpret_cast<float*>(bins);
    for (float level = mean_power(bins, count), before = INFINITY; level < 0.8f * before;) {
#pragma omp simd
        for (size_t n = 0; n < count; ++n) {
            const float re = parts[2 * n], im = parts[2 * n + 1];
            const bool is_kept = re * re + im * im < interference_over_level * level;
            parts[2 * n] = is_kept ? re : 0;
            parts[2 * n + 1] = is_kept ? im : 0;
        }
        before = level;
        level = mean_power(bins, count);
    }
}

SKYSTATION_VECTORISED
void multiply(const sample* one, const sample* other, size_t count, sample* output)
{
    for (size_t n = 0; n < count; ++n)
        output[n] = one[n] * other[n];
}

} // namespace

course course::after(double symbols, int chips) const
{
    return {chip + symbols * chips,
            std::remainder(turns + symbols * (frequency + symbols * drift / 2), 1),
            frequency + symbols * drift,
            drift,
            delay + symbols * stretch,
            stretch};
}

correlator::correlator(filter_bank& bank, const settings& sought, size_t bandwidth_bins,
                       int centre_bin, double width, double first_chip)
    : chips(sought.chips()),
      d_shared(bank.shared),
      d_is_inverted(sought.is_inverted),
      d_oversampling(bank.size() > bandwidth_bins ? 2 : 1),
      d_samples(bank,
                {centre_bin, d_oversampling * bandwidth_bins,
                 static_cast<size_t>(width * bandwidth_bins), false},
                d_oversampling * first_chip),
      d_bins(chips)
{
}

bool correlator::reaches(double chip)
{
    d_samples.advance();
    return d_samples.end() > d_oversampling * chip;
}

float correlator::load(const course& symbol)
{
    const int size = d_oversampling * chips;
    const double start = d_oversampling * (symbol.chip + symbol.delay);
    const int64_t first = std::llround(start);
    dsp::fft& transform = d_shared.forward(size);
    sample* samples = transform.input();
    d_samples.copy(first, size, samples);
    if (d_is_inverted)
        std::transform(samples, samples + size, samples, [](sample one) { return std::conj(one); });
    const course there = symbol.after((first - d_oversampling * symbol.chip) / size - 0.5, chips);
    dsp::mix(samples, samples, size, -there.turns, -there.frequency / size,
             -there.drift / size / size);

    const sample* spectrum = transform.execute();
    std::copy_n(spectrum + size - chips / 2, chips / 2, d_bins.begin());
    std::copy_n(spectrum, chips / 2, d_bins.begin() + chips / 2);
    // A slope of phase makes up for the fraction of a sample.
    const double slope = (start - first) / size;
    dsp::mix(d_bins.data(), d_bins.data(), chips, -slope * chips / 2, slope);
    remove_peaks(d_bins.data(), chips);
    return chips * mean_power(d_bins.data(), chips);
}

const sample* correlator::correlate(bool is_falling)
{
    const sample* filter = d_shared.matched_filter(chips, is_falling).data();
    dsp::fft& transform = d_shared.forward(chips);
    const int half = chips / 2;
    multiply(d_bins.data(), filter, half, transform.input() + half);
    multiply(d_bins.data() + half, filter + half, half, transform.input());
    return transform.execute();
}

} // namespace gr::skystation::lora
