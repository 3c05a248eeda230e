// SPDX-License-Identifier: GPL-3.0-or-later
#include "spectrum/spectrogram.h"

#include "dsp/power.h"
#include "dsp/vectorised.h"

namespace gr::skystation::spectrum {
namespace {

using dsp::sample;

constexpr double widest_bin_hz = 50;
constexpr size_t largest_size = 131072; // A longer FFT leaves the cache.
constexpr double usual_row_s = 0.064;   // The shortest packet at 9600 baud lasts about this long.
constexpr double history_s = 1, most_history_bytes = 200e6;
constexpr size_t samples_per_share = 400'000; // A smaller job is not worth waking a thread for.

SKYSTATION_VECTORISED
void apply_window(const sample* samples, const float* window, size_t count, sample* output)
{
    for (size_t n = 0; n < count; ++n)
        output[n] = samples[n] * window[n];
}

//! A second Hann window is three taps in frequency. `bins` has a neighbour at each end.
SKYSTATION_VECTORISED
void add_powers(const sample* bins, size_t count, float scale, float* sums)
{
    const auto* values = reinterpret_cast<const float*>(bins);
#pragma omp simd
    for (size_t n = 0; n < count; ++n) {
        const float* at = values + 2 * n;
        const float re = at[0] - 0.5f * (at[-2] + at[2]), im = at[1] - 0.5f * (at[-1] + at[3]);
        sums[n] += scale * (re * re + im * im);
    }
}

//! The same for a whole spectrum, whose halves change places.
void add_spectrum(const sample* bins, size_t size, float scale, float* sums)
{
    const size_t half = size / 2;
    const sample around_zero[] = {bins[size - 2], bins[size - 1], bins[0], bins[1]};
    add_powers(bins + half, half - 1, scale, sums);
    add_powers(around_zero + 1, 2, scale, sums + half - 1);
    add_powers(bins + 1, half - 1, scale, sums + half + 1);
}

} // namespace

spectrogram::spectrogram(double sample_rate_hz)
    : d_sample_rate_hz(sample_rate_hz),
      d_window(std::clamp(dsp::next_power_of_two(sample_rate_hz / widest_bin_hz), smallest_size,
                          largest_size)),
      d_blocks_per_row(std::max(2L, std::lround(usual_row_s / block_s()))),
      d_kept_blocks(d_blocks_per_row +
                    std::min(history_s / block_s(), most_history_bytes / sizeof(sample) / size())),
      d_held((d_blocks_per_row + 1) * hop()),
      d_filled(hop())
{
    // The scale keeps powers within a float's range, and gives the channels a gain of 1.
    for (size_t n = 0; n < size(); ++n)
        d_window[n] = static_cast<float>((1 - std::cos(dsp::two_pi * n / size())) / 2 / size());
    for (size_t n = 0; n <= d_blocks_per_row * hop() / samples_per_share; ++n)
        d_shares.push_back({dsp::fft(size()), {}});
}

size_t spectrogram::take(const sample* samples, size_t count)
{
    if (d_filled == hop()) // The last block of a row overlaps the first of the next.
        std::copy(d_held.end() - hop(), d_held.end(), d_held.begin());
    count = std::min(count, d_held.size() - d_filled);
    std::copy_n(samples, count, &d_held[d_filled]);
    d_filled += count;
    return count;
}

void spectrogram::pad()
{
    const std::vector<sample> silence(d_padding = d_held.size() - d_filled);
    take(silence.data(), silence.size());
}

void spectrogram::transform(dsp::thread_pool& threads)
{
    d_averages = std::max(d_blocks_per_row - (d_block_count == 0) - 1.0 * d_padding / hop(), 0.5);
    for (size_t n = 0; n < d_blocks_per_row; ++n) {
        d_blocks.emplace_back();
        if (d_blocks.size() > d_kept_blocks) { // The oldest block's memory is used again.
            d_blocks.back() = std::move(d_blocks.front());
            d_blocks.pop_front();
        }
    }
    d_block_count += d_blocks_per_row;
    threads.run(d_shares.size(), [this](size_t number) { transform_share(number); });
    for (size_t n = 1; n < d_shares.size(); ++n)
        dsp::add_scaled(d_shares[0].powers, 1, d_shares[n].powers.data());
    d_filled = hop();
}

void spectrogram::transform_share(size_t number)
{
    auto& [forward, powers] = d_shares[number];
    powers.assign(size(), 0);
    for (size_t n = number; n < d_blocks_per_row; n += d_shares.size()) {
        apply_window(&d_held[n * hop()], d_window.data(), size(), forward.input());
        const sample* bins = forward.execute();
        d_blocks[d_blocks.size() - d_blocks_per_row + n].assign(bins, bins + size());
        // The stream begins in the middle of the first block, which would splatter.
        if (n > 0 || d_blocks.size() > d_blocks_per_row)
            add_spectrum(bins, size(), 1.0f / d_blocks_per_row, powers.data());
    }
}

} // namespace gr::skystation::spectrum
