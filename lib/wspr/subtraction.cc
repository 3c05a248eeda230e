// SPDX-License-Identifier: GPL-3.0-or-later
#include "wspr/subtraction.h"

#include "dsp/oscillator.h"
#include "dsp/vectorised.h"
#include "wspr/refinement.h"

namespace gr::skystation::wspr {
namespace {

constexpr double spread_snr = 8;
constexpr double gaussian_width = 0.86; // over the width of the model that fits such a spectrum

//! The spread between the grades, from a parabola through the evidence for three. Strong signals
//! are judged as if weaker, or the faint skirts of their spectrum would decide.
double likeliest_spread_hz(const tones& heard, channel path, const codeword& word)
{
    for (auto& symbol : path.inverse_noise)
        for (double& inverse_noise : symbol)
            inverse_noise = std::min(inverse_noise, spread_snr / path.power);
    std::array<double, roughest_grade + 1> by_grade;
    for (path.grade = 0; path.grade <= roughest_grade; ++path.grade)
        by_grade[path.grade] = evidence(heard, path, &word);
    const auto best = std::max_element(by_grade.begin() + 1, by_grade.end() - 1);
    const auto middle = static_cast<double>(best - by_grade.begin());
    const double* evidence = &*best - 1;
    const double bend = std::max(2 * evidence[1] - evidence[0] - evidence[2], 1e-9);
    return gaussian_width *
           spread_hz(middle + std::clamp((evidence[2] - evidence[0]) / (2 * bend), -1.0, 1.0));
}

using complex = std::complex<double>;

//! The coefficients of 1, x, x² and x³, as x goes from -1 to 1 through a symbol.
using cubic = std::array<sample, 4>;

//! One unbroken curve with the mean and slope of each symbol. Steps would splatter over the band.
per_symbol<cubic> join_up(const per_symbol<gain>& gains, bool has_jumps)
{
    per_symbol<complex> swings, bows;
    for (size_t k = 0; k < symbol_count; ++k)
        swings[k] = std::sqrt(3.0) * gains[k].slope;
    for (size_t k = 1; k + 1 < symbol_count; ++k)
        bows[k] = (swings[k + 1] - swings[k - 1]) / 12.0;
    // Half the step that is left after each symbol.
    const auto half_step = [&](size_t k) {
        return has_jumps || k + 1 == symbol_count
                   ? 0
                   : (gains[k + 1].mean - swings[k + 1] + bows[k + 1] -
                      (gains[k].mean + swings[k] + bows[k])) /
                         2.0;
    };
    per_symbol<cubic> curves;
    for (size_t k = 0; k < symbol_count; ++k) {
        // Legendre's second and third polynomials move the ends, but neither mean nor slope.
        const complex at_start = k ? -half_step(k - 1) : 0, at_end = half_step(k);
        const complex second = bows[k] + (at_end + at_start) / 2.0,
                      third = (at_end - at_start) / 2.0;
        curves[k] = {sample(gains[k].mean - 0.5 * second), sample(swings[k] - 1.5 * third),
                     sample(1.5 * second), sample(2.5 * third)};
    }
    return curves;
}

SKYSTATION_VECTORISED
void add_shaped(const sample* tone, int count, cubic curve, float first_x, float x_step,
                float times, sample* output)
{
    for (int n = 0; n < count; ++n) {
        const float x = first_x + n * x_step;
        output[n] += tone[n] * times * (curve[0] + x * (curve[1] + x * (curve[2] + x * curve[3])));
    }
}

} // namespace

void replica::fit(const slot& band)
{
    const codeword word = encode(bits);
    narrow_band near(band, where.freq_hz);
    refinement fitted(near, where, grade, &word);
    fitted.settle();
    where = fitted.where();
    grade = fitted.path().grade;
    spread_hz = likeliest_spread_hz(fitted.heard(), fitted.path(), word);
    std::tie(gains, power) = smooth_gains(fitted.heard(), fitted.path(), word);
}

void replica::add_to(slot& band, float times) const
{
    const auto symbols = channel_symbols(bits);
    const auto curves = join_up(gains, grade == jumping_grade);
    std::array<sample, samples_per_symbol + 8> tone;
    for (size_t k = 0; k < symbol_count; ++k) {
        const double start = where.symbol_start_s(k) * slot_rate_hz;
        const double length = where.symbol_start_s(k + 1) * slot_rate_hz - start;
        const auto first = static_cast<size_t>(std::ceil(start));
        const auto count = static_cast<size_t>(std::ceil(start + length)) - first;
        const double time_s = first / slot_rate_hz, late = (first - start) / length;
        const double cycles = cycles_per_symbol(symbols[k]);
        dsp::oscillate(where.carrier_turns_at(time_s) + k / 2.0 + cycles * late,
                       where.freq_hz_at(time_s + symbol_s / 2) / slot_rate_hz + cycles / length, 0,
                       tone.data(), count);
        add_shaped(tone.data(), static_cast<int>(count), curves[k],
                   static_cast<float>(2 * late - 1), static_cast<float>(2 / length), times,
                   band.residual() + first);
    }
}

} // namespace gr::skystation::wspr
