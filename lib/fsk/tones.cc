// SPDX-License-Identifier: GPL-3.0-or-later
#include "fsk/tones.h"

#include "dsp/oscillator.h"
#include "dsp/vectorised.h"
#include "fsk/lanes.h"
#include "fsk/phasors.h"

namespace gr::skystation::fsk {
namespace {

using dsp::sample;

//! Element n is the sum of the first n samples, mixed down by each tone: re and im of the lower,
//! then of the upper.
struct running_sum {
    float4 parts;
};

SKYSTATION_VECTORISED
void mix_and_sum(const sample* samples, size_t count, double lower, double upper, running_sum* sums)
{
    std::vector<sample> oscillators(2 * count);
    dsp::oscillate(0, -lower, 0, &oscillators[0], count);
    dsp::oscillate(0, -upper, 0, &oscillators[count], count);
    const auto *low = reinterpret_cast<const float*>(oscillators.data()), *high = low + 2 * count;
    const auto* in = reinterpret_cast<const float*>(samples);
    auto* mixed = reinterpret_cast<float*>(sums + 1);
#pragma omp simd
    for (size_t n = 0; n < count; ++n) {
        mixed[4 * n] = in[2 * n] * low[2 * n] - in[2 * n + 1] * low[2 * n + 1];
        mixed[4 * n + 1] = in[2 * n] * low[2 * n + 1] + in[2 * n + 1] * low[2 * n];
        mixed[4 * n + 2] = in[2 * n] * high[2 * n] - in[2 * n + 1] * high[2 * n + 1];
        mixed[4 * n + 3] = in[2 * n] * high[2 * n + 1] + in[2 * n + 1] * high[2 * n];
    }
    float4 sum = {};
    for (size_t n = 1; n <= count; ++n)
        sums[n].parts = sum += sums[n].parts;
}

//! Adds the size of the correlation over one bit.
SKYSTATION_VECTORISED
void add_envelope(const float* re, const float* im, size_t points, float sign, float* contrast)
{
#pragma omp simd
    for (size_t j = 2; j < points - 2; ++j) {
        const float x = re[j + 2] - re[j - 2];
        const float y = im[j + 2] - im[j - 2];
        contrast[j] += sign * std::sqrt(x * x + y * y);
    }
}

//! Raises `fit` to that of the four patterns whose middle bit has the tone `same`.
SKYSTATION_VECTORISED
void fit_patterns(const float* same_re, const float* same_im, const float* other_re,
                  const float* other_im, sample turn, size_t points, float* fit)
{
    const float c = turn.real(), s = turn.imag();
#pragma omp simd
    for (size_t j = grid_per_bit; j < points - grid_per_bit; ++j) {
        const size_t before = j - grid_per_bit, after = j + grid_per_bit;
        // Across a change of tone the phase comes back to where it was; within a run it turns.
        const float run_re = same_re[j] + same_re[before] * c - same_im[before] * s;
        const float run_im = same_im[j] + same_re[before] * s + same_im[before] * c;
        const float change_re = same_re[j] + other_re[before];
        const float change_im = same_im[j] + other_im[before];
        const float on_re = same_re[after] * c + same_im[after] * s;
        const float on_im = same_im[after] * c - same_re[after] * s;
        const auto power = [](float re, float im) { return re * re + im * im; };
        const auto larger = [](float a, float b) { return a > b ? a : b; };
        const float running_on = larger(power(run_re + on_re, run_im + on_im),
                                        power(change_re + on_re, change_im + on_im));
        const float changing =
            larger(power(run_re + other_re[after], run_im + other_im[after]),
                   power(change_re + other_re[after], change_im + other_im[after]));
        fit[j] = larger(fit[j], larger(running_on, changing));
    }
}

} // namespace

std::vector<sample> remove_tilt(const sample* samples, double samples_per_bit, int bits,
                                const tone_pair& tones, float tilt)
{
    // The response is 1 + slope·sin(2π·(f − centre)), without delay.
    const double slope = -std::tanh(tilt / 2) / std::sin(dsp::pi * tones.shift / samples_per_bit);
    const sample tap =
        dsp::phasor(tones.centre / samples_per_bit + 0.25) * static_cast<float>(slope / 2);
    std::vector<sample> levelled(static_cast<size_t>(bits * samples_per_bit) + 1);
    for (size_t n = 1; n + 1 < levelled.size(); ++n)
        levelled[n] = samples[n] + tap * samples[n - 1] + std::conj(tap) * samples[n + 1];
    return levelled;
}

tone_sums::tone_sums(const sample* samples, double samples_per_bit, int bits,
                     const tone_pair& tones)
    : d_tones(tones)
{
    const size_t points = bits * grid_per_bit;
    const auto count = static_cast<size_t>(bits * samples_per_bit) + 1;
    std::vector<running_sum> sums(count + 1);
    mix_and_sum(samples, count, tones.tone(0) / samples_per_bit, tones.tone(1) / samples_per_bit,
                sums.data());
    for (planes* plane : {&d_sums[0], &d_sums[1]}) {
        plane->re.resize(points);
        plane->im.resize(points);
    }
    const double step = samples_per_bit / grid_per_bit;
    const auto scale = static_cast<float>(1 / samples_per_bit);
    for (int j = 0; j < static_cast<int>(points); ++j) {
        const double place = j * step + 0.5; // a sample reaches half a step to each side
        const auto n = static_cast<int>(place);
        const auto part = static_cast<float>(place - n);
        const float4 sum = (sums[n].parts + part * (sums[n + 1].parts - sums[n].parts)) * scale;
        d_sums[0].re[j] = sum[0];
        d_sums[0].im[j] = sum[1];
        d_sums[1].re[j] = sum[2];
        d_sums[1].im[j] = sum[3];
    }
    d_spin.resize(points);
    dsp::oscillate(0, tones.shift / 2 / grid_per_bit, 0, d_spin.data(), points);
}

sample tone_sums::sum_at(int tone, float time) const
{
    const float place = time * grid_per_bit;
    const int j = static_cast<int>(place);
    const planes& sums = d_sums[tone];
    const sample before(sums.re[j], sums.im[j]), after(sums.re[j + 1], sums.im[j + 1]);
    return before + (place - j) * (after - before);
}

std::vector<float> tone_sums::contrast() const
{
    std::vector<float> contrast(d_spin.size());
    for (int tone : {0, 1})
        add_envelope(d_sums[tone].re.data(), d_sums[tone].im.data(), contrast.size(), tone ? 1 : -1,
                     contrast.data());
    return contrast;
}

tone_sums::planes tone_sums::whole_bits(int tone) const
{
    const size_t points = d_spin.size();
    planes bits{std::vector<float>(points), std::vector<float>(points)};
    const planes& sums = d_sums[tone];
    const float sign = tone ? 1 : -1;
#pragma omp simd
    for (size_t j = 2; j < points - 2; ++j) {
        const float re = sums.re[j + 2] - sums.re[j - 2], im = sums.im[j + 2] - sums.im[j - 2];
        bits.re[j] = re * d_spin[j].real() - im * sign * d_spin[j].imag();
        bits.im[j] = im * d_spin[j].real() + re * sign * d_spin[j].imag();
    }
    return bits;
}

std::vector<float> tone_sums::pattern_fit() const
{
    const planes bits[] = {whole_bits(0), whole_bits(1)};
    std::vector<float> fit(d_spin.size());
    for (int tone : {0, 1})
        fit_patterns(bits[tone].re.data(), bits[tone].im.data(), bits[1 - tone].re.data(),
                     bits[1 - tone].im.data(), dsp::phasor((tone - 0.5) * d_tones.shift),
                     fit.size(), fit.data());
    return fit;
}

std::vector<crossing> tone_sums::crossings(const std::vector<float>& times) const
{
    const size_t count = times.size();
    std::vector<float> boundaries(count), turns(count);
    for (size_t k = 1; k < count; ++k) {
        boundaries[k] = (times[k - 1] + times[k]) / 2;
        turns[k] = boundaries[k] * static_cast<float>(d_tones.shift / 2);
    }
    const std::vector<sample> spins = phasors(turns);
    std::vector<crossing> result(count);
    sample at_centre[] = {sum_at(0, times[0]), sum_at(1, times[0])};
    for (size_t k = 1; k < count; ++k) {
        sample earlier[2], later[2];
        for (int tone : {0, 1}) {
            const sample spin = tone ? spins[k] : std::conj(spins[k]);
            const sample at_boundary = sum_at(tone, boundaries[k]);
            earlier[tone] = (at_boundary - at_centre[tone]) * spin;
            at_centre[tone] = sum_at(tone, times[k]);
            later[tone] = (at_centre[tone] - at_boundary) * spin;
        }
        for (int shape = 0; shape < 4; ++shape) {
            result[k].re[shape] = (earlier[shape / 2] + later[shape % 2]).real();
            result[k].im[shape] = (earlier[shape / 2] + later[shape % 2]).imag();
        }
    }
    return result;
}

tone_pair tone_sums::measured_tones(const std::vector<float>& times, const eye& decided,
                                    const window_shape& shape) const
{
    std::complex<double> turns[2];
    for (size_t k = 1; k < times.size(); ++k) {
        const int tone = decided.soft[k] > 0;
        if (tone != (decided.soft[k - 1] > 0))
            continue;
        const float boundary = (times[k - 1] + times[k]) / 2;
        const sample middle = sum_at(tone, boundary);
        const sample turn =
            (sum_at(tone, boundary + 1) - middle) * std::conj(middle - sum_at(tone, boundary - 1));
        const float opening = decided.openings[chunk_of(k, decided.openings.size())];
        turns[tone] += turn * (shape.taper(boundary) * (0.1f + trust_in_opening(opening)));
    }
    // Flags have runs of one tone only. The other then moves along with it.
    const std::complex<double> shared = 0.1 * (turns[0] + turns[1]);
    const double lower = d_tones.tone(0) + std::arg(turns[0] + shared) / dsp::two_pi;
    const double upper = d_tones.tone(1) + std::arg(turns[1] + shared) / dsp::two_pi;
    return {(lower + upper) / 2, upper - lower};
}

} // namespace gr::skystation::fsk
