// SPDX-License-Identifier: GPL-3.0-or-later
#include "spectrum/spectrogram.h"

#include "dsp/vectorised.h"

namespace gr::skystation::spectrum {
namespace {

using dsp::sample;

constexpr double widest_bin_hz = 50;    // 300 baud then fills six bins, and a carrier three
constexpr size_t smallest_size = 64;    // bins
constexpr size_t largest_size = 131072; // bins; a longer FFT falls out of the cache
constexpr double usual_row_s = 0.016;   // a third of a Morse dot at 25 words a minute
constexpr double most_history_bytes = 100e6;

//! The Hann window is three taps in frequency. `bins` has a neighbour at each end.
SKYSTATION_VECTORISED
void add_windowed_powers(const sample* bins, size_t count, float scale, float* sums)
{
    const auto* values = reinterpret_cast<const float*>(bins);
#pragma omp simd
    for (size_t n = 0; n < count; ++n) {
        const float* at = values + 2 * n;
        const float re = at[0] - 0.5f * (at[-2] + at[2]), im = at[1] - 0.5f * (at[-1] + at[3]);
        sums[n] += scale * (re * re + im * im);
    }
}

//! The same for `count` bins from `first`, where the spectrum wraps round at both ends.
void add_windowed_powers(const sample* bins, size_t size, size_t first, size_t count, float scale,
                         float* sums)
{
    add_windowed_powers(bins + first + 1, count - 2, scale, sums + 1);
    for (size_t n : {first, first + count - 1}) {
        const sample around[] = {bins[(n + size - 1) % size], bins[n], bins[(n + 1) % size]};
        add_windowed_powers(around + 1, 1, scale, sums + n - first);
    }
}

//! Appends an element, which reuses the oldest one's memory once there are `most`.
template <class Element>
Element& recycle(std::deque<Element>& ring, size_t most)
{
    if (ring.size() < most)
        return ring.emplace_back();
    Element oldest = std::move(ring.front());
    ring.pop_front();
    return ring.emplace_back(std::move(oldest));
}

} // namespace

spectrogram::spectrogram(double sample_rate_hz, bool is_iq)
    : d_sample_rate_hz(sample_rate_hz),
      d_fft(std::clamp(dsp::next_power_of_two(sample_rate_hz / widest_bin_hz), smallest_size,
                       largest_size)),
      d_lowest_bin(is_iq ? -static_cast<ptrdiff_t>(size() / 2) : 0),
      d_blocks_per_row(std::max(1L, std::lround(usual_row_s / block_s()))),
      d_kept_blocks(
          is_iq ? 1 + std::min(history_s / block_s(), most_history_bytes / sizeof(sample) / size())
                : 0),
      d_filled(size() / 8),
      d_sum(is_iq ? size() : size() / 2)
{
}

size_t spectrogram::take(const sample* samples, size_t count)
{
    count = std::min(count, size() - d_filled);
    std::copy_n(samples, count, d_fft.input() + d_filled);
    if ((d_filled += count) == size()) {
        transform();
        d_filled = size() - hop();
        std::copy_n(d_fft.input() + hop(), d_filled, d_fft.input());
    }
    return count;
}

void spectrogram::transform()
{
    const sample* bins = d_fft.execute();
    if (d_kept_blocks)
        recycle(d_blocks, d_kept_blocks).assign(bins, bins + size());

    // A tone of power 1 gives 1.
    const auto scale = static_cast<float>(1.0 / size() / size() / d_blocks_per_row);
    const size_t half = size() / 2;
    const bool is_first = d_block_count == 0; // its sudden start would splatter
    if (d_lowest_bin < 0 && !is_first)
        add_windowed_powers(bins, size(), half, half, scale, d_sum.data());
    if (!is_first)
        add_windowed_powers(bins, size(), 0, half, scale, d_sum.data() - d_lowest_bin);
    if (++d_block_count % d_blocks_per_row == 0) {
        const size_t count = d_sum.size();
        std::swap(recycle(d_rows, static_cast<size_t>(1 + history_s / row_s())), d_sum);
        d_sum.assign(count, 0);
    }
}

} // namespace gr::skystation::spectrum
