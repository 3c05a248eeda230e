// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/hf/equaliser.h"

#include <optional>

namespace gr::skystation::hf {
namespace {

using dsp::sample;

constexpr int tracking_iterations = 4;
constexpr int trial_iterations = 6, settling_iterations = 8;
constexpr float damping_of_earlier = 0.9f, damping_of_feedback = 0.95f;
constexpr float convincing_snr = 12; // no wrong channel explains the samples this well
constexpr float settled_variance = 1e-3f;
constexpr float least_silence = 8; // log-likelihood that it takes to call a window's end empty

//! tanh to within 0.024, in a form that vectorises.
float soft_sign(float half_llr)
{
    const float x = std::min(3.0f, std::max(-3.0f, half_llr));
    return x * (27 + x * x) / (27 + 9 * x * x);
}

} // namespace

equaliser::equaliser(const layout& sizes)
    : d_sizes(sizes),
      d_taper(sizes.window),
      d_taps_transform(2 * sizes.window),
      d_forward(sizes.window),
      d_inverse(sizes.window, dsp::fft::direction::inverse),
      d_residual(sizes.window),
      d_folded(sizes.window),
      d_found{std::vector<sample>(sizes.window), std::vector<float>(sizes.window)},
      d_variances(sizes.window),
      d_means(sizes),
      d_priors(sizes)
{
}

//! Estimates each symbol from the samples and from the priors of all the others.
void equaliser::filter(const windows& samples, const joint_response& channel)
{
    const int size = d_sizes.window;
    std::fill_n(d_forward.input(), size, 0);
    std::fill(d_folded.begin(), d_folded.end(), 0);
    for (size_t antenna = 0; antenna < samples.size(); ++antenna) {
        const response& each = channel.antennas[antenna];
        d_residual = samples[antenna];
        each.subtract(d_priors, d_taper, d_residual);
        each.clear_ends(d_residual);
        each.match(d_residual, d_taper, d_forward.input());

        // Symbols are real and come at half the sample rate, so each of their frequencies arrives
        // four times. A notch in one copy does no harm.
        for (size_t k = 0; k < each.taps().size(); ++k)
            d_taps_transform.input()[k] = each.taps()[k].gain;
        const sample* gains = d_taps_transform.execute();
        const auto power = [&](int bin) { return std::norm(gains[bin & (2 * size - 1)]); };
        const float scale = 1 / (4 * each.noise());
        for (int k = 0; k < size; ++k)
            d_folded[k] += scale * (power(k) + power(-k) + power(size + k) + power(size - k));
    }
    const sample* matched = d_forward.execute();
    float passed = 1e-6f;
    for (int k = 0; k < size; ++k) {
        const float weight = 1 / (d_prior_variance * d_folded[k] + 0.5f);
        d_inverse.input()[k] = matched[k] * weight;
        passed += d_folded[k] * weight;
    }
    const sample* corrections = d_inverse.execute();

    const float variance = std::max(size / passed - d_prior_variance, 1e-5f);
    const auto energy = channel.energy();
    const float per_energy = 1 / (energy[0] + 1e-30f);
    for (int n = 0; n < size; ++n) {
        const float time = d_taper.time[n];
        const float fade = std::max(0.05f, 1 + time * (energy[1] + time * energy[2]) * per_energy);
        d_found.symbols[n] = d_priors.data()[n] + corrections[n] * (1 / (passed * fade));
        d_variances[n] = variance / fade;
        d_found.llrs[n] = 2 * d_found.symbols[n].real() / d_variances[n];
    }
}

//! A burst may begin or end in the window, and silence must not be taken for symbols.
void equaliser::find_burst()
{
    float sum = 0, lowest = 0, best_rise = 0, before = 0, after = 0;
    int begin = 0, end = 0, lowest_at = 0;
    for (int n = 0; n < d_sizes.window; ++n) {
        // The log-likelihood of ±1 against 0, with log cosh x close to sqrt(x² + c²) - c.
        const float x = d_found.llrs[n] / 2;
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

void equaliser::update_priors()
{
    float *means = d_means.data(), *priors = d_priors.data();
    float symbol_variance = 0, variance = 0;
    std::fill_n(means, d_sizes.window, 0);
    for (int n = d_found.begin; n < d_found.end; ++n) {
        means[n] = soft_sign(d_found.llrs[n] / 2);
        symbol_variance += d_taper.weight[n] * (1 - means[n] * means[n]);
    }
    for (int n = 0; n < d_sizes.window; ++n)
        variance += d_taper.weight[n] * d_variances[n];
    // The filter must not be fed its own noise: take out the share that it put in.
    const float own = std::min(symbol_variance / variance, 0.6f);
    for (int n = 0; n < d_sizes.window; ++n) {
        const bool is_sent = n >= d_found.begin && n < d_found.end;
        priors[n] = is_sent ? (means[n] - own * d_found.symbols[n].real()) / (1 - own) : 0;
    }
    d_posterior_variance = symbol_variance;
    d_prior_variance = std::min(symbol_variance / (1 - own), 1.0f);
}

//! Starts from what a window that lay `shift` symbols earlier found, apart from its ends.
void equaliser::seed_priors(const decisions& earlier, int shift)
{
    const int size = d_sizes.window, margin = size / 8;
    const int from = std::max({earlier.begin, margin, shift});
    const int until = std::min({earlier.end, size - margin, size + shift});
    float* priors = d_priors.data();
    std::fill_n(priors, size, 0);
    d_prior_variance = 1;
    for (int n = from - shift; n < until - shift; ++n) {
        priors[n] = damping_of_earlier * soft_sign(earlier.llrs[n + shift] / 2);
        d_prior_variance -= d_taper.weight[n] * priors[n] * priors[n];
    }
}

//! A filter cannot undo a deep notch, but decisions can. Replaces the priors from `first` on.
void equaliser::feed_back(const windows& samples, const joint_response& channel, int first)
{
    float* priors = d_priors.data();
    std::fill(priors + first, priors + d_sizes.window, 0);
    const response& strongest = channel.strongest();
    d_residual = samples[&strongest - channel.antennas.data()];
    strongest.subtract(d_priors, d_taper, d_residual);
    strongest.decision_feedback(first, d_taper, d_priors, d_residual);
    d_prior_variance = 1;
    for (int n = 0; n < d_sizes.window; ++n) {
        priors[n] *= n < first ? 1 : damping_of_feedback;
        d_prior_variance -= d_taper.weight[n] * priors[n] * priors[n];
    }
}

void equaliser::iterate(const windows& samples, joint_response& channel, int iterations,
                        bool is_blind)
{
    for (int iteration = 0; iteration < iterations; ++iteration) {
        filter(samples, channel);
        find_burst();
        update_priors();
        for (size_t antenna = 0; antenna < samples.size(); ++antenna) {
            response& each = channel.antennas[antenna];
            d_residual = samples[antenna];
            each.subtract(d_means, d_taper, d_residual);
            each.refit(d_means, d_posterior_variance, d_taper, is_blind || iteration == 1,
                       d_residual);
        }
        if (iteration >= (is_blind ? 3 : 1) && d_posterior_variance < settled_variance)
            break;
    }
}

decisions equaliser::follow(const windows& samples, joint_response& channel,
                            const decisions& earlier, int shift)
{
    joint_response second_try = channel;
    seed_priors(earlier, shift);
    iterate(samples, channel, tracking_iterations, false);
    filter(samples, channel);
    if (!second_try.strongest().has_spectral_nulls())
        return d_found;

    // The filter is sure of its mistakes here, so only the fit can say which try is better.
    const decisions first_try = d_found;
    seed_priors(earlier, shift);
    feed_back(samples, second_try, shift > 0 ? (d_sizes.window - d_sizes.hop) / 2 : 0);
    iterate(samples, second_try, tracking_iterations, false);
    if (second_try.misfit() >= channel.misfit())
        return first_try;
    channel = second_try;
    filter(samples, channel);
    return d_found;
}

joint_response equaliser::acquire(const windows& samples)
{
    std::optional<joint_response> best;
    const auto attempt = [&](joint_response guess, int iterations) {
        seed_priors({}, 0);
        if (guess.strongest().has_spectral_nulls())
            feed_back(samples, guess, 0);
        iterate(samples, guess, iterations, true);
        if (!best || guess.misfit() < best->misfit())
            best = guess;
    };
    for (const joint_response& guess : first_guesses(samples, d_sizes, d_taper)) {
        attempt(guess, trial_iterations);
        if (best->snr() > convincing_snr)
            break;
    }
    attempt(*best, settling_iterations);
    return *best;
}

} // namespace gr::skystation::hf
