// SPDX-License-Identifier: GPL-3.0-or-later
#include "spectrum/cutter.h"

#include "dsp/oscillator.h"

namespace gr::skystation::spectrum {
namespace {

//! A sharper edge would ring beyond its block.
constexpr float edge_gains[] = {0.905f, 0.655f, 0.345f, 0.095f};

} // namespace

cutter::cutter(const spectrogram& source, double centre_hz, double least_rate_hz)
    : d_source(source),
      d_inverse(std::min(dsp::next_fast_size(std::max<double>(least_rate_hz / source.bin_hz(),
                                                              spectrogram::smallest_size)),
                         source.size()),
                dsp::fft::direction::inverse),
      d_centre_hz(centre_hz)
{
}

void cutter::choose_bins(int64_t block, const span& passed, ptrdiff_t centre)
{
    const auto size = static_cast<ptrdiff_t>(d_inverse.size());
    const ptrdiff_t edge_bins = std::size(edge_gains);
    const double bin_hz = d_source.bin_hz(), reach = size / 2 - edge_bins - 1;
    const ptrdiff_t low = std::lround(std::clamp(passed.low_hz / bin_hz - centre, -reach, -1.0));
    const ptrdiff_t high = std::lround(std::clamp(passed.high_hz / bin_hz - centre, 0.0, reach));

    const dsp::sample* bins = d_source.block(block);
    const size_t wrap = d_source.size() - 1;
    dsp::sample* chosen = d_inverse.input();
    const auto copy = [&](ptrdiff_t first, ptrdiff_t count, dsp::sample* to) {
        const size_t from = (centre + first) & wrap;
        const size_t before_end = std::min<size_t>(count, wrap + 1 - from);
        std::copy_n(bins, count - before_end, std::copy_n(bins + from, before_end, to));
    };
    std::fill(chosen + high + 1, chosen + size + low, 0);
    copy(0, high + 1, chosen);
    copy(low, -low, chosen + size + low);
    for (ptrdiff_t n = 0; n < edge_bins; ++n) {
        chosen[size + low - 1 - n] = edge_gains[n] * bins[(centre + low - 1 - n) & wrap];
        chosen[high + 1 + n] = edge_gains[n] * bins[(centre + high + 1 + n) & wrap];
    }
}

void cutter::cut(int64_t block, const span& passed, double slew_hz_s,
                 std::vector<dsp::sample>& output)
{
    const size_t half = d_inverse.size() / 2;
    const double bin_hz = d_source.bin_hz(), rate = rate_hz(), block_s = d_source.block_s();
    const ptrdiff_t centre = std::lround(d_centre_hz / bin_hz);
    choose_bins(block, passed, centre);
    const dsp::sample* samples = d_inverse.execute();

    // Choosing the bins has tuned by whole ones, with a phase of 0 at the start of each block.
    if (!d_second_half.empty()) {
        dsp::sample* sum = d_second_half.data();
        if (centre != d_centre_bin)
            dsp::mix(sum, sum, half, 0, (d_centre_bin - centre) * bin_hz / rate);
        const float sign = d_centre_bin % 2 ? -1 : 1;
        for (size_t n = 0; n < half; ++n)
            sum[n] = sign * sum[n] + samples[n];
        dsp::mix(sum, sum, half, -d_turns, (centre * bin_hz - d_centre_hz) / rate,
                 -slew_hz_s / rate / rate);
        output.insert(output.end(), sum, sum + half);
        d_turns = std::fmod(d_turns + (d_centre_hz + slew_hz_s * block_s / 2) * block_s, 1);
        d_centre_hz += slew_hz_s * block_s;
    }
    d_second_half.assign(samples + half, samples + 2 * half);
    d_centre_bin = centre;
}

} // namespace gr::skystation::spectrum
