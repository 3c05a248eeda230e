// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/skywave/scattering.h"

#include "dsp/vectorised.h"

#include <numeric>

namespace gr::skystation::skywave {
namespace {

using dsp::sample;
using shape = std::array<float, taps>;

constexpr int delays_per_tap = 8;
constexpr size_t most_shapes = 10;
constexpr float least_evidence = 6; // log-likelihood ratio; noise alone gives a path about 3
constexpr float narrowest_hz = 0.08f, widest_hz = 25; // deviations, which are half the spread
constexpr float width_step = 1.3f;
constexpr float least_share = 0.1f; // of a shape's mean power, granted to each pair of antennas

float dot(const shape& a, const shape& b)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int tap = 0; tap < taps; ++tap)
        sum += a[tap] * b[tap];
    return sum;
}

void take_away(float amount, const shape& part, shape& from)
{
    for (int tap = 0; tap < taps; ++tap)
        from[tap] -= amount * part[tap];
}

//! The raised-cosine pulse at each delay that is tried.
const std::vector<shape>& pulses()
{
    static const auto all = [] {
        std::vector<shape> made;
        for (int delay = 2 * delays_per_tap; delay <= (taps - 3) * delays_per_tap; ++delay) {
            shape& pulse = made.emplace_back();
            for (int tap = 0; tap < taps; ++tap) {
                const double away = tap - static_cast<double>(delay) / delays_per_tap + 1e-6;
                pulse[tap] = std::sin(dsp::pi * away) / (dsp::pi * away) *
                             std::cos(dsp::pi * rolloff * away) /
                             (1 - std::pow(2 * rolloff * away, 2));
            }
        }
        return made;
    }();
    return all;
}

//! The bins under a Gaussian, as indices into a sounding's spectra, and its height at each.
struct window {
    window(float centre, float deviation, int bins, float widths)
    {
        const float middle = centre + bins / 2;
        first = std::clamp<float>(std::floor(middle - widths * deviation), 0, bins - 1);
        const int last = std::clamp<float>(std::ceil(middle + widths * deviation), 0, bins - 1);
        for (int bin = first; bin <= last; ++bin) {
            const float away = (bin - middle) / deviation;
            heights.push_back(std::exp(-away * away / 2));
            sum += heights.back();
            squares += heights.back() * heights.back();
        }
    }

    //! The total power of a spectrum of this form, from its bins' excess over the noise.
    float power(const std::vector<float>& spectrum, float noise) const
    {
        const float seen =
            std::inner_product(heights.begin(), heights.end(), &spectrum[first], 0.f);
        return std::max(seen - noise * sum, 0.0f) * sum / squares;
    }

    int first;
    std::vector<float> heights;
    float sum = 1e-20f, squares = 1e-20f;
};

SKYSTATION_VECTORISED
float weighted_product(const sample* a, const sample* b, const float* weights, size_t count)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t n = 0; n < count; ++n)
        sum += weights[n] * (a[n].real() * b[n].real() + a[n].imag() * b[n].imag());
    return sum;
}

//! Orthogonal matching pursuit: each round takes the delay whose pulse, less what the earlier ones
//! explain of it, stands highest above the noise. `looks` is the count of independent bins.
std::vector<shape> find_shapes(const std::vector<sounding>& soundings, const window& band,
                               float looks)
{
    std::array<shape, taps> covariance{};
    shape noise{};
    for (const sounding& each : soundings) {
        const float scale = 1 / std::accumulate(each.noise.begin(), each.noise.end(), 1e-30f);
        for (int a = 0; a < taps; ++a) {
            noise[a] += scale * each.noise[a] * band.sum;
            for (int b = 0; b <= a; ++b)
                covariance[b][a] = covariance[a][b] +=
                    scale * weighted_product(&each.spectra[a][band.first],
                                             &each.spectra[b][band.first], band.heights.data(),
                                             band.heights.size());
        }
    }
    std::vector<shape> rests = pulses(), images(rests.size()), found;
    for (size_t n = 0; n < rests.size(); ++n)
        for (int tap = 0; tap < taps; ++tap)
            images[n][tap] = dot(covariance[tap], rests[n]);

    while (found.size() < most_shapes) {
        size_t best = 0;
        float best_ratio = 1;
        for (size_t n = 0; n < rests.size(); ++n) {
            shape squared;
            for (int tap = 0; tap < taps; ++tap)
                squared[tap] = rests[n][tap] * rests[n][tap];
            const float ratio = dot(rests[n], images[n]) / (dot(squared, noise) + 1e-30f);
            if (ratio > best_ratio && dot(rests[n], rests[n]) > 1e-3f)
                best = n, best_ratio = ratio;
        }
        if (looks * (best_ratio - 1 - std::log(best_ratio)) < least_evidence)
            break;
        shape unit = rests[best], image = images[best];
        const float scale = 1 / std::sqrt(dot(unit, unit));
        for (int tap = 0; tap < taps; ++tap)
            unit[tap] *= scale, image[tap] *= scale;
        for (size_t n = 0; n < rests.size(); ++n) {
            const float shared = dot(rests[n], unit);
            take_away(shared, unit, rests[n]);
            take_away(shared, image, images[n]);
        }
        found.push_back(unit);
    }
    return found;
}

//! The power spectrum of one shape in one sounding.
struct periodogram {
    periodogram(const sounding& measured, const shape& form) : powers(measured.spectra[0].size())
    {
        signal sum(powers.size());
        for (int tap = 0; tap < taps; ++tap) {
            noise += form[tap] * form[tap] * measured.noise[tap];
            for (size_t bin = 0; bin < sum.size(); ++bin)
                sum[bin] += form[tap] * measured.spectra[tap][bin];
        }
        for (size_t bin = 0; bin < sum.size(); ++bin)
            powers[bin] = std::norm(sum[bin]);
    }

    std::vector<float> powers;
    float noise = 1e-30f;
};

//! The Gaussian of the highest Whittle likelihood, for a spectrum whose noise is 1.
void fit_doppler(const std::vector<float>& spectrum, scattering& fit)
{
    const int bins = spectrum.size();
    float centre = std::max_element(spectrum.begin(), spectrum.end()) - spectrum.begin() - bins / 2;
    float best = -INFINITY;
    for (float hz = narrowest_hz; hz < widest_hz; hz *= width_step) {
        const float deviation = hz / doppler_bin_hz;
        const window band(centre, deviation, bins, 5);
        const float peak = band.power(spectrum, 1) / band.sum;
        float likelihood = 0, moment = 0, mass = 1e-20f;
        for (size_t n = 0; n < band.heights.size(); ++n) {
            const float expected = peak * band.heights[n];
            const float explained = spectrum[band.first + n] * expected / (1 + expected);
            likelihood += explained - std::log(1 + expected);
            moment += explained * (band.first + static_cast<int>(n) - bins / 2 - centre);
            mass += explained;
        }
        if (likelihood > best)
            best = likelihood, fit.centre = centre, fit.deviation = deviation;
        centre += moment / mass;
    }
}

} // namespace

float scattering::density(int bin) const
{
    const float away = (bin - centre) / deviation;
    return away * away > 50 ? 0 : std::exp(-away * away / 2) / (deviation * std::sqrt(dsp::two_pi));
}

scattering fit_scattering(const std::vector<sounding>& soundings, const scattering& earlier,
                          int segments)
{
    const int bins = soundings[0].spectra[0].size();
    const window sought(earlier.centre, earlier.deviation, bins, 2.5f);
    const float looks = sought.sum * sought.sum / sought.squares * segments / doppler_bins;
    scattering fit = earlier;
    fit.shapes = find_shapes(soundings, sought, std::max(looks, 1.0f) * soundings.size());

    std::vector<periodogram> parts;
    std::vector<float> pooled(bins);
    float total = 1e-20f;
    for (const sounding& each : soundings)
        for (const shape& form : fit.shapes) {
            const periodogram& part = parts.emplace_back(each, form);
            const float weight = sought.power(part.powers, part.noise) / part.noise;
            total += weight;
            for (int bin = 0; bin < bins; ++bin)
                pooled[bin] += weight / part.noise * part.powers[bin];
        }
    for (float& power : pooled)
        power /= total;
    fit_doppler(pooled, fit);

    const window fitted(fit.centre, fit.deviation, bins, 4);
    const size_t count = fit.shapes.size();
    std::vector<float> usual(count); // over the noise, since antennas may differ in gain
    fit.powers.assign(soundings.size(), {});
    for (size_t n = 0; n < parts.size(); ++n) {
        fit.powers[n / count].push_back(fitted.power(parts[n].powers, parts[n].noise));
        usual[n % count] += fit.powers[n / count].back() / parts[n].noise / soundings.size();
    }
    for (size_t n = 0; n < parts.size(); ++n) {
        float& power = fit.powers[n / count][n % count];
        power = std::max(power, least_share * usual[n % count] * parts[n].noise);
    }
    return fit;
}

} // namespace gr::skystation::skywave
