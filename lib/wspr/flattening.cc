// SPDX-License-Identifier: GPL-3.0-or-later
#include "wspr/flattening.h"

namespace gr::skystation::wspr {
namespace {

constexpr size_t frame = 4096;  // 11 s
constexpr float line_ratio = 9; // noise passes it in one bin of 8,000
constexpr int least_hits = 3;

} // namespace

flattened flatten(const slot& band)
{
    dsp::fft forward(frame), inverse(frame, dsp::fft::direction::inverse);
    std::vector<float> window(frame), noise(frame);
    for (size_t n = 0; n < frame; ++n) {
        window[n] = static_cast<float>(std::sin(dsp::pi * (n + 0.5) / frame));
        noise[n] = static_cast<float>(band.noise_density(bin_freq_hz(n, frame)) * slot_rate_hz *
                                      frame / 2);
    }
    std::vector<sample> samples(band.residual(), band.residual() + slot::padded_samples);
    std::vector<int> hits(frame);
    // The padding is silent, so frames may wrap around it.
    for (size_t first = 0; first < slot::padded_samples; first += frame / 2) {
        for (size_t n = 0; n < frame; ++n)
            forward.input()[n] = band.weighted()[(first + n) % slot::padded_samples] * window[n];
        const sample* bins = forward.execute();
        for (size_t n = 0; n < frame; ++n) {
            const float ratio = std::norm(bins[n]) / noise[n];
            const float excess = ratio > line_ratio ? 1 - 1 / std::sqrt(ratio) : 0;
            hits[n] += excess > 0;
            inverse.input()[n] = bins[n] * (excess / frame);
        }
        const sample* lines = inverse.execute();
        for (size_t n = 0; n < frame; ++n)
            samples[(first + n) % slot::padded_samples] -= lines[n] * window[n];
    }
    for (size_t n = 0; n < slot_samples; ++n)
        if (band.weighted()[n] == sample())
            samples[n] = 0;
    std::vector<double> lines_hz;
    for (size_t n = 0; n < frame; ++n)
        if (hits[n] >= least_hits)
            lines_hz.push_back(bin_freq_hz(n, frame));
    return {slot(samples), lines_hz};
}

} // namespace gr::skystation::wspr
