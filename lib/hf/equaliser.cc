// SPDX-License-Identifier: GPL-3.0-or-later
#include "hf/equaliser.h"

#include <optional>

namespace gr::skystation::hf {
namespace {

using dsp::sample;

constexpr int tracking_turns = 5;
constexpr int trial_turns = 6, settling_turns = 8;
constexpr float no_doubt = 1e-3f;
constexpr float least_silence = 8; // log-likelihood that it takes to call a window's end empty

//! tanh to within 0.024, in a form that vectorises.
float soft_sign(float half_log_ratio)
{
    const float x = std::min(3.0f, std::max(-3.0f, half_log_ratio));
    return x * (27 + x * x) / (27 + 9 * x * x);
}

} // namespace

equaliser::equaliser(const layout& sizes)
    : d_sizes(sizes),
      d_taper(sizes.window),
      d_taps_transform(2 * sizes.window),
      d_forward(sizes.window),
      d_inverse(sizes.window, dsp::fft::direction::inverse),
      d_rest(sizes.window),
      d_found{std::vector<sample>(sizes.window), std::vector<float>(sizes.window)},
      d_variances(sizes.window),
      d_means(sizes),
      d_priors(sizes)
{
}

//! Estimates each symbol from the samples and from the priors of all the others.
void equaliser::filter(const window_samples& samples, const response& channel)
{
    const int size = d_sizes.window;
    for (size_t k = 0; k < channel.taps().size(); ++k)
        d_taps_transform.input()[k] = channel.taps()[k].gain;
    const sample* gains = d_taps_transform.execute();
    d_rest = samples;
    channel.subtract(d_priors, d_taper, d_rest);
    channel.match(d_rest, d_taper, d_forward.input());
    const sample* matched = d_forward.execute();

    // Symbols are real and come at half the sample rate, so each of their frequencies arrives
    // four times. A notch in one copy does no harm.
    const auto power = [&](int bin) {
        const sample gain = gains[bin & (2 * size - 1)];
        return gain.real() * gain.real() + gain.imag() * gain.imag();
    };
    float passed = 1e-6f;
    for (int k = 0; k < size; ++k) {
        const float folded = (power(k) + power(-k) + power(size + k) + power(size - k)) / 4;
        const float weight = 1 / (d_prior_doubt * folded + channel.noise() / 2);
        d_inverse.input()[k] = matched[k] * weight;
        passed += folded * weight;
    }
    const sample* corrections = d_inverse.execute();

    const float variance = std::max(size / passed - d_prior_doubt, 1e-5f);
    const auto energy = channel.energy();
    const float per_energy = 1 / (energy[0] + 1e-30f);
    for (int n = 0; n < size; ++n) {
        const float time = d_taper.time[n];
        const float fade = std::max(0.05f, 1 + time * (energy[1] + time * energy[2]) * per_energy);
        d_found.symbols[n] = d_priors.data()[n] + corrections[n] * (1 / (passed * fade));
        d_variances[n] = variance / fade;
        d_found.log_ratios[n] = 2 * d_found.symbols[n].real() / d_variances[n];
    }
}

//! A burst may begin or end in the window, and silence must not be taken for symbols.
void equaliser::find_burst()
{
    float sum = 0, lowest = 0, best_rise = 0, before = 0, after = 0;
    int begin = 0, end = 0, lowest_at = 0;
    for (int n = 0; n < d_sizes.window; ++n) {
        // The log-likelihood of ±1 against 0, with log cosh x close to sqrt(x² + c²) - c.
        const float x = d_found.log_ratios[n] / 2;
        const float evidence = std::sqrt(x * x + 0.6f) - 0.775f - 0.5f / d_variances[n];
        sum += std::clamp(evidence, -2.0f, 2.0f);
        if (sum < lowest)
            lowest = sum, lowest_at = n + 1;
        if (sum - lowest > best_rise)
            best_rise = sum - lowest, begin = lowest_at, end = n + 1, before = lowest, after = sum;
    }
    d_found.begin = before < -least_silence ? begin : 0;
    d_found.end = sum - after < -least_silence ? end : d_sizes.window;
}

void equaliser::believe()
{
    float *means = d_means.data(), *priors = d_priors.data();
    float doubt = 0, variance = 0;
    std::fill_n(means, d_sizes.window, 0);
    for (int n = d_found.begin; n < d_found.end; ++n) {
        means[n] = soft_sign(d_found.log_ratios[n] / 2);
        doubt += d_taper.weight[n] * (1 - means[n] * means[n]);
    }
    for (int n = 0; n < d_sizes.window; ++n)
        variance += d_taper.weight[n] * d_variances[n];
    // The filter must not be fed its own noise: take out the share that it put in.
    const float own = std::min(doubt / variance, 0.6f);
    for (int n = 0; n < d_sizes.window; ++n) {
        const bool is_sent = n >= d_found.begin && n < d_found.end;
        priors[n] = is_sent ? (means[n] - own * d_found.symbols[n].real()) / (1 - own) : 0;
    }
    d_doubt = doubt;
    d_prior_doubt = std::min(doubt / (1 - own), 1.0f);
}

void equaliser::iterate(const window_samples& samples, response& channel, int turns, bool is_blind)
{
    std::fill_n(d_priors.data(), d_sizes.window, 0);
    d_prior_doubt = 1;
    for (int turn = 0; turn < turns; ++turn) {
        filter(samples, channel);
        find_burst();
        believe();
        d_rest = samples;
        channel.subtract(d_means, d_taper, d_rest);
        channel.refit(d_means, d_doubt, d_taper, is_blind || turn == 1, d_rest);
        if (!is_blind && turn >= 1 && d_doubt < no_doubt)
            break;
    }
}

decisions equaliser::follow(const window_samples& samples, response& channel)
{
    iterate(samples, channel, tracking_turns, false);
    filter(samples, channel);
    return d_found;
}

response equaliser::acquire(const window_samples& samples)
{
    std::optional<response> best;
    for (int half : {0, 1}) {
        sample squared = 0;
        float power = 1e-30f;
        for (int n = 0; n < d_sizes.window; ++n) {
            const sample value(samples.re[half][n], samples.im[half][n]);
            squared += d_taper.weight[n] * value * value;
            power += d_taper.weight[n] * std::norm(value);
        }
        // Between two paths at right angles, the squares point nowhere useful.
        for (float aside_rad : {0.0f, 0.6f, -0.6f}) {
            const sample gain =
                std::polar(std::sqrt(0.6f * power), std::arg(squared) / 2 + aside_rad);
            response guess(d_sizes, half, gain, 0.4f * power);
            iterate(samples, guess, trial_turns, true);
            if (!best || guess.noise() < best->noise())
                best = guess;
        }
    }
    iterate(samples, *best, settling_turns, true);
    return *best;
}

} // namespace gr::skystation::hf
