// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/band_filter.h"

namespace gr::skystation::fsk {
namespace {

constexpr double pass_margin = 0.25;
//! A neighbour that began or ended abruptly would splash into the channel.
constexpr double ramp_bits = 8;

//! From 0 to 1, as `part` goes from 0 to 1.
float smooth_step(double part)
{
    return static_cast<float>(part <= 0 ? 0 : part >= 1 ? 1 : part * part * (3 - 2 * part));
}

} // namespace

band_filter::band_filter(double samples_per_bit, int bits)
    : d_samples_per_bit(samples_per_bit),
      d_length(static_cast<size_t>(bits * samples_per_bit) + 1),
      d_to_spectrum(dsp::next_power_of_two(d_length)),
      d_to_samples(d_to_spectrum.size(), dsp::fft::direction::inverse)
{
}

const dsp::sample* band_filter::isolate(const dsp::sample* window, const tone_pair& tones)
{
    dsp::sample* tapered = d_to_spectrum.input();
    std::copy_n(window, d_length, tapered);
    const double ramp = ramp_bits * d_samples_per_bit;
    for (size_t n = 0; n < ramp; ++n) {
        tapered[n] *= smooth_step(n / ramp);
        tapered[d_length - 1 - n] *= smooth_step(n / ramp);
    }
    const dsp::sample* spectrum = d_to_spectrum.execute();

    const auto size = static_cast<long>(d_to_samples.size());
    const double bin_width = d_samples_per_bit / size, edge = tones.shift / 2 + stop_margin;
    const long centre = std::lround(tones.centre / bin_width);
    const long reach = std::min(std::lround(edge / bin_width), size / 2 - 1);
    dsp::sample* channel = d_to_samples.input();
    std::fill_n(channel, size, 0);
    for (long away = -reach; away <= reach; ++away) {
        const double inside = edge - std::abs(away) * bin_width;
        const long bin = (centre + away) & (size - 1);
        channel[bin] = spectrum[bin] * (smooth_step(inside / (stop_margin - pass_margin)) / size);
    }
    return d_to_samples.execute();
}

} // namespace gr::skystation::fsk
