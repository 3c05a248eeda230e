// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/tones.h"

#include "dsp/oscillator.h"
#include "dsp/vectorised.h"

namespace gr::skystation::fsk {
namespace {

using dsp::sample;

struct planes {
    explicit planes(size_t count) : re(count), im(count) {}

    std::vector<float> re, im;
};

[[gnu::always_inline]] inline void store(float4 values, float* place)
{
    *reinterpret_cast<float4*>(place) = values;
}

//! The samples, mixed down by each tone, summed up to each of `points` that lie `step` apart.
SKYSTATION_VECTORISED
std::vector<both_tones> mix_and_sum(const sample* samples, double step, size_t points,
                                    const tone_pair& cycles_per_sample, float scale)
{
    constexpr size_t piece = 64;
    const auto turn_at = [&](size_t n) {
        const sample low = dsp::phasor(-cycles_per_sample.tone(0) * n);
        const sample high = dsp::phasor(-cycles_per_sample.tone(1) * n);
        return float4{low.real(), low.imag(), high.real(), high.imag()};
    };
    // Each piece is mixed as if it were the first, and its sums are turned to their place later.
    float4 turns[piece] = {{1, 0, 1, 0}}, quarter_turns[piece], sums[piece + 1] = {};
    const float4 sample_turn = turn_at(1), piece_turn = turn_at(piece);
    for (size_t n = 0; n < piece; ++n) {
        turns[n] = n ? times(turns[n - 1], sample_turn) : turns[0];
        quarter_turns[n] = times_j(turns[n]);
    }
    std::vector<both_tones> on_grid(points);
    auto point = on_grid.begin();
    // Fixed point, with 32 bits of fraction. A sample reaches half a step to each side.
    const auto fixed_step = static_cast<uint64_t>(std::ldexp(step, 32));
    uint64_t place = uint64_t{1} << 31;
    const auto count = static_cast<size_t>(points * step) + 1;
    float4 earlier = {}, turn = turns[0] * scale;
    for (size_t first = 0; first < count; first += piece, place -= piece << 32) {
        float4 sum = {};
        for (size_t n = 0, end = std::min(piece, count - first); n < end; ++n)
            sums[n + 1] = sum +=
                turns[n] * samples[first + n].real() + quarter_turns[n] * samples[first + n].imag();
        for (; place >> 32 < piece && point != on_grid.end(); place += fixed_step, ++point) {
            const float4* around = &sums[place >> 32];
            const float part = static_cast<int32_t>(place >> 1 & 0x7fffffff) * 0x1p-31f;
            point->parts = earlier + times(around[0] + part * (around[1] - around[0]), turn);
        }
        earlier += times(sum, turn);
        turn = times(turn, piece_turn);
    }
    return on_grid;
}

struct four_bits {
    float4 low_re, low_im, high_re, high_im;
};

//! The correlations over the bits that are centred on four points from `first` on.
[[gnu::always_inline]] inline four_bits bits_at(const std::vector<both_tones>& sums, size_t first)
{
    const auto bit = [&](size_t n) {
        return sums[first + n + 2].parts - sums[first + n - 2].parts;
    };
    const float4 a = bit(0), b = bit(1), c = bit(2), d = bit(3);
    const float4 low_ab = __builtin_shufflevector(a, b, 0, 4, 1, 5),
                 low_cd = __builtin_shufflevector(c, d, 0, 4, 1, 5);
    const float4 high_ab = __builtin_shufflevector(a, b, 2, 6, 3, 7),
                 high_cd = __builtin_shufflevector(c, d, 2, 6, 3, 7);
    return {__builtin_shufflevector(low_ab, low_cd, 0, 1, 4, 5),
            __builtin_shufflevector(low_ab, low_cd, 2, 3, 6, 7),
            __builtin_shufflevector(high_ab, high_cd, 0, 1, 4, 5),
            __builtin_shufflevector(high_ab, high_cd, 2, 3, 6, 7)};
}

//! The correlation over the bit that is centred on each point.
SKYSTATION_VECTORISED
std::array<planes, 2> whole_bits(const std::vector<both_tones>& sums, const sample* spins)
{
    const size_t points = sums.size();
    std::array<planes, 2> bits{planes(points), planes(points)};
    for (size_t j = 2; j + 6 <= points; j += 4) {
        const auto [low_re, low_im, high_re, high_im] = bits_at(sums, j);
        const float4* spin = reinterpret_cast<const float4*>(spins + j);
        const float4 c = __builtin_shufflevector(spin[0], spin[1], 0, 2, 4, 6);
        const float4 s = __builtin_shufflevector(spin[0], spin[1], 1, 3, 5, 7);
        store(low_re * c + low_im * s, &bits[0].re[j]);
        store(low_im * c - low_re * s, &bits[0].im[j]);
        store(high_re * c - high_im * s, &bits[1].re[j]);
        store(high_im * c + high_re * s, &bits[1].im[j]);
    }
    return bits;
}

SKYSTATION_VECTORISED
std::vector<float> contrast_of(const std::vector<both_tones>& sums)
{
    std::vector<float> contrast(sums.size());
    for (size_t j = 2; j + 6 <= sums.size(); j += 4) {
        const auto [low_re, low_im, high_re, high_im] = bits_at(sums, j);
        const float8 lengths = square_roots(
            joined(low_re * low_re + low_im * low_im, high_re * high_re + high_im * high_im));
        store(high_half(lengths) - low_half(lengths), &contrast[j]);
    }
    return contrast;
}

[[gnu::always_inline]] inline float4 sums_at(const std::vector<both_tones>& sums, float time)
{
    const float place = time * grid_per_bit;
    const int j = static_cast<int>(place);
    return sums[j].parts + (place - j) * (sums[j + 1].parts - sums[j].parts);
}

//! `spins` holds the upper tone's phasor against the centre, at the boundary before each bit.
SKYSTATION_VECTORISED
std::vector<crossing> crossings_of(const std::vector<both_tones>& sums,
                                   const std::vector<float>& times,
                                   const std::vector<sample>& spins)
{
    std::vector<crossing> result(times.size());
    float4 at_centre = sums_at(sums, times[0]);
    for (size_t k = 1; k < times.size(); ++k) {
        const float cosine = spins[k].real();
        const float4 sine = spins[k].imag() * float4{-1, -1, 1, 1};
        const float4 at_boundary = sums_at(sums, (times[k - 1] + times[k]) / 2);
        float4 earlier = at_boundary - at_centre;
        at_centre = sums_at(sums, times[k]);
        float4 later = at_centre - at_boundary;
        earlier = earlier * cosine + times_j(earlier) * sine;
        later = later * cosine + times_j(later) * sine;
        result[k] = {__builtin_shufflevector(earlier, earlier, 0, 0, 2, 2) +
                         __builtin_shufflevector(later, later, 0, 2, 0, 2),
                     __builtin_shufflevector(earlier, earlier, 1, 1, 3, 3) +
                         __builtin_shufflevector(later, later, 1, 3, 1, 3)};
    }
    return result;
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
    : d_tones(tones),
      d_sums(mix_and_sum(samples, samples_per_bit / grid_per_bit, bits * grid_per_bit,
                         {tones.centre / samples_per_bit, tones.shift / samples_per_bit},
                         static_cast<float>(1 / samples_per_bit)))
{
}

std::vector<float> tone_sums::contrast() const { return contrast_of(d_sums); }

std::vector<float> tone_sums::pattern_fit() const
{
    std::vector<sample> spins(d_sums.size());
    dsp::oscillate(0, d_tones.shift / 2 / grid_per_bit, 0, spins.data(), spins.size());
    const std::array<planes, 2> bits = whole_bits(d_sums, spins.data());
    std::vector<float> fit(d_sums.size());
    for (int tone : {0, 1})
        fit_patterns(bits[tone].re.data(), bits[tone].im.data(), bits[1 - tone].re.data(),
                     bits[1 - tone].im.data(), dsp::phasor((tone - 0.5) * d_tones.shift),
                     fit.size(), fit.data());
    return fit;
}

std::vector<crossing> tone_sums::crossings(const std::vector<float>& times) const
{
    std::vector<float> turns(times.size());
    for (size_t k = 1; k < times.size(); ++k)
        turns[k] = (times[k - 1] + times[k]) * static_cast<float>(d_tones.shift / 4);
    return crossings_of(d_sums, times, dsp::phasors(turns));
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
        const float4 middle = sums_at(d_sums, boundary);
        const both_tones before{middle - sums_at(d_sums, boundary - 1)};
        const both_tones after{sums_at(d_sums, boundary + 1) - middle};
        const sample turn = after[tone] * std::conj(before[tone]);
        const float opening = decided.openings[chunk_of(k, decided.openings.size())];
        turns[tone] += turn * (shape.taper(boundary) * (0.1f + weight_of_opening(opening)));
    }
    // Flags have runs of one tone only. The other then moves along with it.
    const std::complex<double> shared = 0.1 * (turns[0] + turns[1]);
    const double lower = d_tones.tone(0) + std::arg(turns[0] + shared) / dsp::two_pi;
    const double upper = d_tones.tone(1) + std::arg(turns[1] + shared) / dsp::two_pi;
    return {(lower + upper) / 2, upper - lower};
}

} // namespace gr::skystation::fsk
