// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/hf/response.h"

namespace gr::skystation::hf {
namespace {

using dsp::sample;

constexpr float explained = 0.6f;   // the share of the power that a guess puts down to signal
constexpr int least_gap_halves = 3; // any nearer, and a pulse is its own echo
constexpr float least_echo = 0.25f; // correlation; two equal paths give 0.5

//! Means of a sample times one some half symbols later. For paths of gains a and b that far apart,
//! `plain` is a·b and `conjugate` is a*·b.
struct correlation {
    sample plain, conjugate;

    float size() const { return std::sqrt((std::norm(plain) + std::norm(conjugate)) / 2); }
};

correlation correlate(const window_samples& samples, const taper& shape, int half, int gap_halves)
{
    const int count = static_cast<int>(shape.weight.size());
    const int other = (half + gap_halves) % 2, gap = (half + gap_halves) / 2;
    correlation sums;
    for (int n = 0; n + gap < count; ++n) {
        const sample first(samples.re[half][n], samples.im[half][n]);
        const sample second = shape.weight[n + gap / 2] *
                              sample(samples.re[other][n + gap], samples.im[other][n + gap]);
        sums.plain += first * second;
        sums.conjugate += std::conj(first) * second;
    }
    return sums;
}

} // namespace

std::vector<response> first_guesses(const window_samples& samples, const layout& sizes,
                                    const taper& shape)
{
    std::vector<response> guesses;
    for (int half : {0, 1}) {
        const correlation own = correlate(samples, shape, half, 0);
        const float power = own.conjugate.real() + 1e-30f, noise = (1 - explained) * power;
        // Between two paths at right angles, the squares point nowhere useful.
        for (float aside_rad : {0.0f, 0.6f, -0.6f})
            guesses.emplace_back(sizes, noise)
                .add_path(half, std::polar(std::sqrt(explained * power),
                                           std::arg(own.plain) / 2 + aside_rad));

        // From one path, two that are alike cannot be reached: each looks like the other's echo.
        correlation echo;
        int gap = 0;
        for (int halves = least_gap_halves; halves < 2 * sizes.reach - 4; ++halves)
            if (const auto found = correlate(samples, shape, half, halves);
                found.size() > echo.size())
                echo = found, gap = halves;
        if (echo.size() < least_echo * power)
            continue;
        const float sum_rad = std::arg(echo.plain), apart_rad = std::arg(echo.conjugate);
        const int first = half - 2 * (gap / 4);
        const float size = std::sqrt(explained * power / 2);
        response& pair = guesses.emplace_back(sizes, noise);
        pair.add_path(first, std::polar(size, (sum_rad - apart_rad) / 2));
        pair.add_path(first + gap, std::polar(size, (sum_rad + apart_rad) / 2));
    }
    return guesses;
}

} // namespace gr::skystation::hf
