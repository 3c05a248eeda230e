// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/lora/preamble_detector.h"

#include "dsp/vectorised.h"

namespace gr::skystation::lora {
namespace {

constexpr float kept_share = 0.85f; // The sums remember about as long as the usual preamble lasts.
// Powers count in those of noise. The cap makes three chirps necessary, however strong they are.
// Noise reaches the threshold about once in ten million chips.
constexpr float most_power = 10, threshold = 22.5f;

//! Returns the mean power.
SKYSTATION_VECTORISED
float dechirp(const float* samples, const float* chirp, size_t count, float sign, float* output)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t n = 0; n < count; ++n) {
        const float re = samples[2 * n], im = sign * samples[2 * n + 1];
        output[2 * n] = re * chirp[2 * n] + im * chirp[2 * n + 1];
        output[2 * n + 1] = im * chirp[2 * n] - re * chirp[2 * n + 1];
        sum += re * re + im * im;
    }
    return sum / count;
}

//! Returns whether any sum has passed the threshold.
SKYSTATION_VECTORISED
bool accumulate(const float* bins, size_t count, float scale, float* on_bins, float* between)
{
    int passed = 0;
    const auto add = [&](size_t n, size_t next) __attribute__((always_inline))
    {
        const float re = bins[2 * n], im = bins[2 * n + 1];
        const float step_re = re - bins[2 * next], step_im = im - bins[2 * next + 1];
        const float on = scale * (re * re + im * im);
        const float off = scale / 2 * (step_re * step_re + step_im * step_im);
        on_bins[n] = kept_share * on_bins[n] + (on < most_power ? on : most_power);
        between[n] = kept_share * between[n] + (off < most_power ? off : most_power);
        return int(on_bins[n] > threshold) | int(between[n] > threshold);
    };
#pragma omp simd reduction(| : passed)
    for (size_t n = 0; n < count - 1; ++n)
        passed |= add(n, n + 1);
    return passed | add(count - 1, 0);
}

} // namespace

preamble_detector::preamble_detector(tables& shared, int spreading, bool is_inverted,
                                     int64_t first_chip)
    : spreading(spreading),
      is_inverted(is_inverted),
      d_transform(shared.forward(1 << spreading)),
      d_chirp(shared.chirp(1 << spreading)),
      d_chip(first_chip),
      d_sums(2 << spreading, 1 / (1 - kept_share))
{
}

std::optional<alarm> preamble_detector::next(const channel& samples)
{
    const int chips = 1 << spreading;
    while (d_chip + chips <= samples.end()) {
        const float power =
            dechirp(reinterpret_cast<const float*>(samples.at(d_chip)),
                    reinterpret_cast<const float*>(d_chirp.data()), chips, is_inverted ? -1 : 1,
                    reinterpret_cast<float*>(d_transform.input()));
        d_chip += chips;
        if (!(power > 1e-30f && power < 1e30f))
            continue;
        const sample* bins = d_transform.execute();
        if (!accumulate(reinterpret_cast<const float*>(bins), chips, 1 / (chips * power),
                        d_sums.data(), &d_sums[chips]))
            continue;

        // The side lobes of a strong tone reach the cap too, so the latest symbol breaks the tie.
        int best = 0;
        float best_power = -1;
        for (int n = 0; n < 2 * chips; ++n) {
            const sample bin = bins[n % chips];
            const float own =
                n < chips ? std::norm(bin) : std::norm(bin - bins[(n + 1) % chips]) / 2;
            if (d_sums[n] > threshold && own > best_power)
                best = n, best_power = own;
        }
        std::fill(d_sums.begin(), d_sums.end(), 1 / (1 - kept_share));
        return alarm{d_chip - chips - (best < chips ? best : best - chips + 0.5), best_power};
    }
    return {};
}

} // namespace gr::skystation::lora
