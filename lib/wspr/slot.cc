// SPDX-License-Identifier: GPL-3.0-or-later
#include "wspr/slot.h"

#include <numeric>

namespace gr::skystation::wspr {
namespace {

constexpr size_t crash_samples = 8;  // 21 ms, about the length of a static crash
constexpr size_t crash_context = 48; // such blocks make the level that a crash stands out from
constexpr float crash_ratio = 2.5f;
constexpr size_t surge_samples = 128;
constexpr float surge_ratio = 2;
constexpr double surge_quantile = 0.2; // of the spectrum, most of which signals may fill

constexpr size_t noise_bins = 256;
constexpr size_t noise_bin_width = slot::padded_samples / noise_bins;
constexpr double noise_reach_hz = 45;
constexpr double usual_edge_hz = 100;
constexpr double flat_edge_hz = 156;         // receivers' filters fall away beyond
constexpr double noise_quantile = 0.3;       // low, so that signals do not count
constexpr double quantile_of_noise = 0.958;  // that quantile of pure noise, over its mean
constexpr double least_noise_density = 1e-9; // of a slot of unit power, for made-up signals

float quantile(std::vector<float> values, double share)
{
    const auto place = values.begin() + static_cast<long>(share * values.size());
    std::nth_element(values.begin(), place, values.end());
    return *place;
}

} // namespace

slot::slot(const std::vector<sample>& samples)
    : d_residual(padded_samples),
      d_was_received(padded_samples),
      d_weights(padded_samples),
      d_weight_sums(padded_samples + 1),
      d_noise_densities(noise_bins),
      d_transform(padded_samples),
      d_weighted(d_transform.input())
{
    const size_t count = std::min(samples.size(), slot_samples);
    std::vector<float> levels;
    for (size_t n = 0; n < count; ++n) {
        const float level = std::abs(samples[n].real()) + std::abs(samples[n].imag());
        if ((d_was_received[n] = level > 1e-30f))
            levels.push_back(level);
    }
    // One scale for every input, and a limit, keep all later powers within a float's range.
    const float usual = levels.empty() ? 1 : quantile(std::move(levels), 0.9);
    const auto scale = [&](float value) { return std::clamp(value / usual, -1e4f, 1e4f); };
    for (size_t n = 0; n < count; ++n)
        d_residual[n] = {scale(samples[n].real()), scale(samples[n].imag())};
    refresh();
}

void slot::refresh_spectrum()
{
    for (size_t n = 0; n < padded_samples; ++n)
        d_weighted[n] = d_residual[n] * d_weights[n];
    d_spectrum = d_transform.execute();
}

void slot::refresh()
{
    weigh_crashes();
    weigh_surges();
    std::partial_sum(d_weights.begin(), d_weights.end(), d_weight_sums.begin() + 1);
    refresh_spectrum();
    measure_noise();
}

void slot::weigh_crashes()
{
    std::vector<float> powers(crash_context);
    for (size_t first = 0; first < padded_samples; first += crash_context * crash_samples) {
        std::fill(powers.begin(), powers.end(), 0.0f);
        for (size_t n = 0; n < crash_context * crash_samples; ++n)
            powers[n / crash_samples] +=
                d_was_received[first + n] * std::norm(d_residual[first + n]);
        const float usual = quantile(powers, 0.5);
        for (size_t n = 0; n < crash_context * crash_samples; ++n) {
            const float power = powers[n / crash_samples];
            const float weight = power > crash_ratio * usual ? usual / power : 1;
            d_weights[first + n] = d_was_received[first + n] ? weight : 0;
        }
    }
}

//! Longer bursts of noise, told from signals by the floor of their spectrum.
void slot::weigh_surges()
{
    dsp::fft transform(surge_samples);
    std::vector<float> window(surge_samples), powers(surge_samples), levels, heard_levels;
    for (size_t n = 0; n < surge_samples; ++n)
        window[n] = static_cast<float>(std::sin(dsp::pi * (n + 0.5) / surge_samples));
    for (size_t first = 0; first < slot_samples; first += surge_samples) {
        float share = 1e-9f;
        for (size_t n = 0; n < surge_samples; ++n) {
            transform.input()[n] = d_residual[first + n] * (d_weights[first + n] * window[n]);
            share += d_weights[first + n] * window[n] * window[n];
        }
        const sample* bins = transform.execute();
        std::transform(bins, bins + surge_samples, powers.begin(),
                       [](sample bin) { return std::norm(bin); });
        levels.push_back(quantile(powers, surge_quantile) / share);
        if (levels.back() > 0)
            heard_levels.push_back(levels.back());
    }
    const float usual = heard_levels.empty() ? 0 : quantile(heard_levels, 0.4);
    for (size_t n = 0; n < slot_samples; ++n)
        if (const float level = levels[n / surge_samples]; level > surge_ratio * usual)
            d_weights[n] *= usual / level;
}

void slot::measure_noise()
{
    std::vector<float> densities(noise_bins);
    const double scale =
        1 / (noise_bin_width * slot_rate_hz * std::max(d_weight_sums.back(), 1.0f));
    for (size_t bin = 0; bin < noise_bins; ++bin) {
        const sample* first = d_spectrum + bin * noise_bin_width;
        float sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t n = 0; n < noise_bin_width; ++n)
            sum += std::norm(first[n]);
        densities[bin] = static_cast<float>(sum * scale);
    }
    const auto around = [&](double centre_hz, double reach_hz, float least) {
        std::vector<float> near;
        for (size_t bin = 0; bin < noise_bins; ++bin) {
            const double freq_hz = bin_freq_hz(bin + 0.5, noise_bins);
            if (std::abs(freq_hz) < flat_edge_hz && std::abs(freq_hz - centre_hz) < reach_hz &&
                densities[bin] >= least)
                near.push_back(densities[bin]);
        }
        return near;
    };
    // What lies far below the middle of the band is outside a narrow receiver's filter.
    const float middle = quantile(around(0, usual_edge_hz, 0), noise_quantile / 2);
    for (size_t bin = 0; bin < noise_bins; ++bin) {
        auto near = around(bin_freq_hz(bin + 0.5, noise_bins), noise_reach_hz, middle / 10);
        const float low = near.empty() ? middle : quantile(std::move(near), noise_quantile);
        d_noise_densities[bin] =
            static_cast<float>(std::max(low / quantile_of_noise, least_noise_density));
    }
}

double slot::mean_weight(double from_s, double to_s) const
{
    const auto from = static_cast<size_t>(from_s * slot_rate_hz);
    const auto to = static_cast<size_t>(to_s * slot_rate_hz);
    return (d_weight_sums[to] - d_weight_sums[from]) / static_cast<double>(to - from);
}

double slot::received_s() const { return d_weight_sums.back() / slot_rate_hz; }

double slot::noise_density(double freq_hz) const
{
    const auto bin = static_cast<size_t>((freq_hz / slot_rate_hz + 1) * noise_bins);
    return d_noise_densities[bin % noise_bins];
}

} // namespace gr::skystation::wspr
