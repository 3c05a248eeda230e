// SPDX-License-Identifier: GPL-3.0-or-later
#include "spectrum/cutter.h"

#include "dsp/oscillator.h"

namespace gr::skystation::spectrum {
namespace {

//! The filter's edges. Narrower ones would ring for longer than the blocks overlap.
constexpr ptrdiff_t edge_bins = 10;
constexpr size_t smallest_size = 64;

//! 4, 5, 6 or 7 times a power of two, and a multiple of 8.
size_t fast_size(double least)
{
    size_t step = 8;
    while (8.0 * step < least)
        step *= 2;
    return std::max(smallest_size, static_cast<size_t>(std::ceil(least / step)) * step);
}

} // namespace

cutter::cutter(const spectrogram& source, double centre_hz, double least_rate_hz)
    : d_source(source),
      d_inverse(std::min(fast_size(least_rate_hz / source.bin_hz()), source.size()),
                dsp::fft::direction::inverse),
      d_centre_hz(centre_hz),
      d_oscillator(d_inverse.size() / 4 * 3)
{
    for (ptrdiff_t n = 1; n <= edge_bins; ++n)
        d_edge.push_back(static_cast<float>(1 + std::cos(dsp::pi * n / (edge_bins + 1))) / 2);
}

void cutter::cut(int64_t block, const span& passed, double slew_hz_s,
                 std::vector<dsp::sample>& output)
{
    const auto size = static_cast<ptrdiff_t>(d_inverse.size());
    const double bin_hz = d_source.bin_hz();
    const ptrdiff_t centre = std::lround(d_centre_hz / bin_hz);
    const double reach = size / 2 - edge_bins - 1;
    const ptrdiff_t low = std::lround(std::clamp(passed.low_hz / bin_hz - centre, -reach, 0.0));
    const ptrdiff_t high = std::lround(std::clamp(passed.high_hz / bin_hz - centre, 0.0, reach));

    const dsp::sample* bins = d_source.block(block);
    dsp::sample* chosen = d_inverse.input();
    const size_t wrap = d_source.size() - 1;
    const float scale = 1.0f / d_source.size();
    const auto choose = [&](ptrdiff_t bin, float gain) {
        chosen[bin < 0 ? bin + size : bin] = gain * bins[(centre + bin) & wrap];
    };
    std::fill_n(chosen, size, 0);
    for (ptrdiff_t bin = low; bin <= high; ++bin)
        choose(bin, scale);
    for (ptrdiff_t n = 0; n < edge_bins; ++n) {
        choose(low - 1 - n, scale * d_edge[n]);
        choose(high + 1 + n, scale * d_edge[n]);
    }
    const dsp::sample* samples = d_inverse.execute() + size / 8;

    // Choosing bins tuned by whole ones, with phase 0 an eighth of a block before these samples.
    const double rate = rate_hz(), block_s = d_source.block_s();
    dsp::oscillate(centre / 8.0 - d_turns, (centre * bin_hz - d_centre_hz) / rate,
                   -slew_hz_s / rate / rate, d_oscillator.data(), d_oscillator.size());
    output.resize(output.size() + d_oscillator.size());
    std::transform(d_oscillator.begin(), d_oscillator.end(), samples,
                   output.end() - d_oscillator.size(), std::multiplies<>());
    d_turns = std::fmod(d_turns + (d_centre_hz + slew_hz_s * block_s / 2) * block_s, 1);
    d_centre_hz += slew_hz_s * block_s;
}

} // namespace gr::skystation::spectrum
