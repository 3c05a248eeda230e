// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/skywave/smoother.h"

#include "dsp/vectorised.h"

#include <utility>

namespace gr::skystation::skywave {
namespace {

using dsp::sample;

constexpr int most_steps = 30;
constexpr double settled = 0.05; // the log-likelihood that is left to gain, for each gain

SKYSTATION_VECTORISED
void add_products(const signal& a, const signal& b, signal& sum)
{
#pragma omp simd
    for (size_t n = 0; n < sum.size(); ++n)
        sum[n] += a[n] * b[n];
}

double real_dot(const signal& a, const signal& b)
{
    double sum = 0;
    for (size_t n = 0; n < a.size(); ++n)
        sum += a[n].real() * b[n].real() + a[n].imag() * b[n].imag();
    return sum;
}

} // namespace

std::vector<signal> smoother::to_gains(const signal& spectra, size_t segments)
{
    std::vector<signal> gains;
    std::fill_n(d_inverse.input(), doppler_bins, 0);
    for (size_t n = 0; n < spectra.size();) {
        for (int bin : d_bins)
            d_inverse.input()[bin] = spectra[n] * d_deviations[n], ++n;
        const sample* gain = d_inverse.execute();
        gains.emplace_back(gain, gain + segments);
    }
    return gains;
}

signal smoother::to_spectra(const std::vector<signal>& gains)
{
    signal spectra;
    std::fill_n(d_forward.input(), doppler_bins, 0);
    for (const signal& gain : gains) {
        std::copy(gain.begin(), gain.end(), d_forward.input());
        const sample* spectrum = d_forward.execute();
        for (int bin : d_bins)
            spectra.push_back(spectrum[bin] * d_deviations[spectra.size()]);
    }
    return spectra;
}

smoother::result smoother::solve(const evidence& seen, const std::vector<float>& powers,
                                 const scattering& doppler)
{
    const size_t count = powers.size();
    if (!count)
        return {};
    const size_t segments = seen.with_samples[0].size();
    std::vector<float> densities, preconditioner;
    d_bins.clear();
    for (int bin = -doppler_bins / 2; bin < doppler_bins / 2; ++bin)
        if (const float density = doppler.density(bin); density > 0) {
            d_bins.push_back(bin & (doppler_bins - 1));
            densities.push_back(density);
        }
    float error = 0;
    d_deviations.clear();
    for (size_t a = 0; a < count; ++a) {
        float precision = 0;
        for (const sample& product : seen.products[a * count + a])
            precision += product.real();
        for (float density : densities) {
            const float variance = powers[a] * density;
            d_deviations.push_back(std::sqrt(variance));
            preconditioner.push_back(1 / (1 + variance * precision * doppler_bins / segments));
            error += variance * preconditioner.back();
        }
    }

    signal rest = to_spectra(seen.with_samples), spectra(rest.size()), direction(rest.size());
    double earlier = INFINITY;
    for (int step = 0; step < most_steps; ++step) {
        signal eased = rest;
        for (size_t n = 0; n < rest.size(); ++n)
            eased[n] *= preconditioner[n];
        const double left = real_dot(rest, eased);
        if (!(left > settled * count))
            break;
        const auto kept = static_cast<float>(left / std::exchange(earlier, left));
        for (size_t n = 0; n < rest.size(); ++n)
            direction[n] = eased[n] + kept * direction[n];

        const std::vector<signal> gains = to_gains(direction, segments);
        std::vector<signal> weighted(count, signal(segments));
        for (size_t n = 0; n < count * count; ++n)
            add_products(seen.products[n], gains[n % count], weighted[n / count]);
        signal image = to_spectra(weighted);
        for (size_t n = 0; n < rest.size(); ++n)
            image[n] += direction[n];
        const auto length = static_cast<float>(left / real_dot(direction, image));
        for (size_t n = 0; n < rest.size(); ++n) {
            spectra[n] += length * direction[n];
            rest[n] -= length * image[n];
        }
    }
    return {to_gains(spectra, segments), error};
}

} // namespace gr::skystation::skywave
