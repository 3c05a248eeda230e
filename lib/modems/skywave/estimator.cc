// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/skywave/estimator.h"

#include "dsp/power.h"
#include "dsp/vectorised.h"

#include <numeric>

namespace gr::skystation::skywave {
namespace {

using dsp::sample;

constexpr float taper_share = 0.12f; // of a block, at each end
constexpr float least_noise = 3e-4f; // of the received power; the model is no better than this
constexpr float negligible = 0.02f;  // of the noise: the power of the taps left out, at each end
constexpr float error_weight = 1.5f; // a fit's error is also missing from its residual
constexpr int crash_segments = 4;    // 16 ms, about the shortest static crash
constexpr float crash_ratio = 1.8f;  // over the expected power; 4.5 deviations of a mean that long

//! For each segment, the sum of conj(a)·b.
SKYSTATION_VECTORISED
signal correlate(const sample* a, const sample* b, int segments)
{
    signal products(segments * segment_length), sums(segments);
#pragma omp simd
    for (size_t n = 0; n < products.size(); ++n)
        products[n] = std::conj(a[n]) * b[n];
    for (size_t count = products.size() / 2; count >= sums.size(); count /= 2) {
        const sample* pairs = products.data();
        sample* halved = count == sums.size() ? sums.data() : products.data();
#pragma omp simd
        for (size_t n = 0; n < count; ++n)
            halved[n] = pairs[2 * n] + pairs[2 * n + 1];
    }
    return sums;
}

SKYSTATION_VECTORISED
void add_scaled(float scale, const sample* part, signal& sum)
{
#pragma omp simd
    for (size_t n = 0; n < sum.size(); ++n)
        sum[n] += scale * part[n];
}

//! Takes one tap's share out of the residual, and adds the variance of what it cannot take.
SKYSTATION_VECTORISED
void cancel(const signal& gains, const sample* means, const float* variances, sample* residual,
            float* interference)
{
    for (size_t segment = 0; segment < gains.size(); ++segment) {
        const sample gain = gains[segment];
        const float power = gain.real() * gain.real() + gain.imag() * gain.imag();
#pragma omp simd
        for (size_t n = segment * segment_length; n < (segment + 1) * segment_length; ++n) {
            residual[n] -= gain * means[n];
            interference[n] += power * variances[n];
        }
    }
}

signal times(const std::vector<float>& weights, signal values)
{
    for (size_t n = 0; n < values.size(); ++n)
        values[n] *= weights[n];
    return values;
}

//! The mean of the `width` values around each.
std::vector<float> moving_mean(const std::vector<float>& values, int width)
{
    const int count = values.size();
    std::vector<double> sums(count + 1);
    for (int n = 0; n < count; ++n)
        sums[n + 1] = sums[n] + values[n];
    std::vector<float> means(count);
    for (int n = 0; n < count; ++n) {
        const int first = std::clamp(n - width / 2, 0, count - width);
        means[n] = static_cast<float>((sums[first + width] - sums[first]) / width);
    }
    return means;
}

float mean_power(const signal& values)
{
    return dsp::energy_of(values.data(), values.size()) / values.size();
}

//! The noise is `steady`, except in a static crash, where the residual shows it to be higher.
void set_weights(float steady, const std::vector<float>& interference, antenna& heard)
{
    std::vector<float> surplus(interference.size() / segment_length);
    for (size_t n = 0; n < interference.size(); ++n)
        surplus[n / segment_length] +=
            std::norm(heard.residual[n]) - crash_ratio * (steady + interference[n]);
    heard.noise = moving_mean(surplus, crash_segments);
    for (float& noise : heard.noise)
        noise = steady + std::max(noise / segment_length, 0.0f);
    heard.weights.resize(interference.size());
    for (size_t n = 0; n < interference.size(); ++n)
        heard.weights[n] = 1 / (heard.noise[n / segment_length] + interference[n]);
}

} // namespace

void channel_estimator::start(const block_kind& kind, std::vector<antenna>& antennas)
{
    d_segments = sample_count(kind) / segment_length;
    d_period = kind.gear().period / segment_length;
    d_scattering = {};
    d_span = {};
    d_errors.assign(antennas.size(), 0);
    d_taper.resize(d_segments);
    for (int n = 0; n < d_segments; ++n) {
        const float inside = std::min(n + 0.5f, d_segments - n - 0.5f) / (taper_share * d_segments);
        d_taper[n] = inside < 1 ? (1 - std::cos(dsp::pi * inside)) / 2 : 1;
    }
    response silent;
    silent.fill(signal(d_segments));
    for (antenna& heard : antennas) {
        const float scale = 1 / std::sqrt(mean_power(heard.samples) + 1e-30f);
        for (sample& value : heard.samples)
            value *= scale;
        heard.responses.assign(kind.antennas(), silent);
        heard.noise_power = 1;
    }
}

//! Measures each tap with no prior: what is known of it, and what the residual adds.
sounding channel_estimator::sound(const soft_symbols& sent, const antenna& heard,
                                  const response& known)
{
    // Pilots alone cannot tell a frequency from one that differs by their rate.
    const int half_band = doppler_bins / d_period / 2;
    const float scale = 1 / (doppler_bins * dsp::energy_of(d_taper.data(), d_segments));
    const signal weighted = times(heard.weights, heard.residual);
    std::vector<float> powers(weighted.size() + taps), precisions(d_segments);
    std::transform(sent.means() - taps, sent.means() + weighted.size(), powers.begin(),
                   [](sample mean) { return std::norm(mean); });
    std::fill_n(d_transform.input(), doppler_bins, 0);

    sounding measured;
    for (int tap = 0; tap < taps; ++tap) {
        const signal sums = correlate(sent.means() - tap, weighted.data(), d_segments);
        for (int n = 0; n < d_segments; ++n) {
            const float* weights = &heard.weights[n * segment_length];
            precisions[n] = std::inner_product(weights, weights + segment_length,
                                               &powers[n * segment_length + taps - tap], 0.0f);
        }
        const std::vector<float> usual = moving_mean(precisions, d_period);
        float noise = 0;
        for (int n = 0; n < d_segments; ++n) {
            const float share = d_taper[n] / (usual[n] + 1e-3f);
            d_transform.input()[n] = d_taper[n] * known[tap][n] + share * sums[n];
            noise += share * share * precisions[n];
        }
        measured.noise[tap] = scale * noise;
        const sample* spectrum = d_transform.execute();
        for (int bin = -half_band; bin < half_band; ++bin)
            measured.spectra[tap].push_back(spectrum[bin & (doppler_bins - 1)] * std::sqrt(scale));
    }
    return measured;
}

void channel_estimator::choose_span(const std::vector<antenna>& antennas)
{
    std::array<float, taps> powers{};
    for (const antenna& heard : antennas)
        for (const response& each : heard.responses)
            for (int tap = 0; tap < taps; ++tap)
                powers[tap] += mean_power(each[tap]) / heard.noise_power / antennas.size();
    d_span = {0, taps};
    for (float cut = 0; d_span.first < reach && (cut += powers[d_span.first]) < negligible;)
        ++d_span.first;
    for (float cut = 0; d_span.end > reach + 1 && (cut += powers[d_span.end - 1]) < negligible;)
        --d_span.end;
}

//! Finds the residual, the noise in it, and from both how far to trust each sample.
void channel_estimator::weigh(const std::vector<soft_symbols>& sent, float error,
                              antenna& heard) const
{
    const size_t count = heard.samples.size();
    std::vector<float> interference(count);
    heard.residual = heard.samples;
    heard.signal_power = 0;
    for (size_t from = 0; from < sent.size(); ++from)
        for (int tap = d_span.first; tap < d_span.end; ++tap) {
            cancel(heard.responses[from][tap], sent[from].means() - tap,
                   sent[from].variances() - tap, heard.residual.data(), interference.data());
            heard.signal_power += mean_power(heard.responses[from][tap]);
        }

    // Maximum likelihood, which leans on the samples whose symbols are best known.
    for (int step = 0; step < 3; ++step) {
        set_weights(heard.noise_power, interference, heard);
        float excess = 0, total = 0;
        for (size_t n = taps; n < count - taps; ++n) {
            const float weight = heard.weights[n] * heard.weights[n];
            excess += weight * (std::norm(heard.residual[n]) - interference[n]);
            total += weight;
        }
        heard.noise_power = std::max({excess / total, heard.noise_power / 4, least_noise});
    }
    set_weights(heard.noise_power + error_weight * error, interference, heard);
}

void channel_estimator::refine(const std::vector<soft_symbols>& sent,
                               std::vector<antenna>& antennas)
{
    std::vector<sounding> soundings;
    for (size_t to = 0; to < antennas.size(); ++to) {
        weigh(sent, d_errors[to], antennas[to]);
        for (size_t from = 0; from < sent.size(); ++from)
            soundings.push_back(sound(sent[from], antennas[to], antennas[to].responses[from]));
    }
    if (d_scattering.shapes.empty())
        d_scattering = fit_scattering(soundings, {}, d_segments);
    d_scattering = fit_scattering(soundings, d_scattering, d_segments);
    const auto& shapes = d_scattering.shapes;

    std::vector<signal> regressors;
    for (const soft_symbols& symbols : sent)
        for (const auto& shape : shapes) {
            regressors.emplace_back(d_segments * segment_length);
            for (int tap = 0; tap < taps; ++tap)
                add_scaled(shape[tap], symbols.means() - tap, regressors.back());
        }
    const size_t count = regressors.size();
    for (size_t to = 0; to < antennas.size(); ++to) {
        antenna& heard = antennas[to];
        smoother::evidence seen{std::vector<signal>(count * count), {}};
        std::vector<float> powers;
        for (size_t a = 0; a < count; ++a) {
            const signal weighted = times(heard.weights, regressors[a]);
            seen.with_samples.push_back(
                correlate(weighted.data(), heard.samples.data(), d_segments));
            for (size_t b = 0; b <= a; ++b) {
                signal& mirrored = seen.products[b * count + a] = seen.products[a * count + b] =
                    correlate(weighted.data(), regressors[b].data(), d_segments);
                for (sample& product : mirrored)
                    product = std::conj(product);
            }
            const size_t pair = to * sent.size() + a / shapes.size();
            powers.push_back(d_scattering.powers[pair][a % shapes.size()]);
        }
        const auto [gains, error] = d_smoother.solve(seen, powers, d_scattering);
        d_errors[to] = error;
        for (response& each : heard.responses)
            each.fill(signal(d_segments));
        for (size_t a = 0; a < count; ++a)
            for (int tap = 0; tap < taps; ++tap)
                add_scaled(shapes[a % shapes.size()][tap], gains[a].data(),
                           heard.responses[a / shapes.size()][tap]);
    }
    choose_span(antennas);
    for (size_t to = 0; to < antennas.size(); ++to)
        weigh(sent, d_errors[to], antennas[to]);
}

} // namespace gr::skystation::skywave
