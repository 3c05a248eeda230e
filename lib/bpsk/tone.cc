// SPDX-License-Identifier: GPL-3.0-or-later
#include "bpsk/tone.h"

#include "dsp/oscillator.h"
#include "dsp/power.h"

#include <array>
#include <numeric>

namespace gr::skystation::bpsk {
namespace {

using dsp::sample;

constexpr float least_share = 0.05f; // the highest bin of noise or of data holds about 0.02
constexpr int refinements = 2;

} // namespace

std::optional<ptrdiff_t> find_tone(const sample* bins)
{
    constexpr ptrdiff_t count = channel_samples;
    if (!(dsp::highest_power(bins, count) > least_share * dsp::energy_of(bins, count)))
        return std::nullopt;
    const ptrdiff_t bin = dsp::strongest(bins, count);
    return bin < count / 2 ? bin : bin - count;
}

void subtract_tone(channel& samples, double bin, const std::vector<float>& taper)
{
    std::array<sample, channel_samples> tone;
    std::array<sample, 2> halves;
    for (int pass = 0;; ++pass) {
        dsp::oscillate(0, bin / channel_samples, 0, tone.data(), channel_samples);
        halves = {};
        for (size_t n = 0; n < channel_samples; ++n)
            halves[2 * n / channel_samples] += samples[n] * std::conj(tone[n]);
        if (pass == refinements)
            break;
        bin += std::arg(halves[1] * std::conj(halves[0])) / dsp::pi;
    }
    const sample amplitude = (halves[0] + halves[1]) / std::reduce(taper.begin(), taper.end());
    for (size_t n = 0; n < channel_samples; ++n)
        samples[n] -= amplitude * taper[n] * tone[n];
}

} // namespace gr::skystation::bpsk
