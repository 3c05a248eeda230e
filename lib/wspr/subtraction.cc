// SPDX-License-Identifier: GPL-3.0-or-later
#include "wspr/subtraction.h"

#include "dsp/oscillator.h"
#include "dsp/vectorised.h"
#include "wspr/refinement.h"

namespace gr::skystation::wspr {
namespace {

//! The spread between the grades, from a parabola through the evidence for three.
double likeliest_spread_hz(refinement fitted)
{
    const int middle = std::clamp(fitted.path().grade, 1, roughest_grade - 1);
    std::array<double, 3> evidence;
    for (int n = 0; n < 3; ++n) {
        fitted.set_grade(middle - 1 + n);
        evidence[n] = fitted.evidence();
    }
    const double bend = std::max(2 * evidence[1] - evidence[0] - evidence[2], 1e-9);
    return spread_hz(middle + std::clamp((evidence[2] - evidence[0]) / (2 * bend), -1.0, 1.0));
}

SKYSTATION_VECTORISED
void add_ramped(const sample* tone, int count, sample first_gain, sample gain_step, sample* output)
{
    for (int n = 0; n < count; ++n)
        output[n] += tone[n] * (first_gain + static_cast<float>(n) * gain_step);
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
    spread_hz = likeliest_spread_hz(fitted);
    std::tie(gains, power) = smooth_gains(fitted.heard(), fitted.path(), word);
}

void replica::add_to(slot& band, float times) const
{
    const auto symbols = channel_symbols(bits);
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
        const auto swing = std::sqrt(3.0) * gains[k].slope;
        add_ramped(tone.data(), static_cast<int>(count),
                   times * sample(gains[k].mean + swing * (2 * late - 1)),
                   times * sample(swing * (2 / length)), band.residual() + first);
    }
}

} // namespace gr::skystation::wspr
