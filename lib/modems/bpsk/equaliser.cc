// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/bpsk/equaliser.h"

#include "dsp/least_squares.h"
#include "dsp/power.h"
#include "dsp/vectorised.h"

namespace gr::skystation::bpsk {
namespace {

using dsp::add_scaled, dsp::dot, dsp::sample;
using values = std::vector<float>;

constexpr size_t reach = 2; // symbols on each side
constexpr size_t taps = 2 * reach + 1;
constexpr size_t level_reach = 16;
constexpr int passes = 3;
constexpr float isi_threshold = 24; // noise gives 8, and passes this once in 400 windows
constexpr double tap_prior = 0.01;  // a repeated byte leaves some taps open; keeps those small

float energy_of(const values& some) { return dot(some.data(), some.data(), some.size()); }

//! The signal's amplitude near each symbol, so that fades and a burst's edges count for less.
values levels_of(const values& in_phase, float noise)
{
    values sums(in_phase.size() + 1), levels(in_phase.size());
    for (size_t n = 0; n < in_phase.size(); ++n)
        sums[n + 1] = sums[n] + in_phase[n] * in_phase[n];
    for (size_t n = 0; n < levels.size(); ++n) {
        const size_t begin = n - std::min(n, level_reach);
        const size_t end = std::min(n + level_reach + 1, levels.size());
        levels[n] = std::sqrt(std::max((sums[end] - sums[begin]) / (end - begin) - noise, 0.0f));
    }
    return levels;
}

//! What was probably sent, with `reach` zeros at each end. A doubtful symbol is near zero.
SKYSTATION_VECTORISED
values expected(const values& heard, const values& levels, float noise)
{
    values sent(heard.size() + 2 * reach);
    for (size_t n = 0; n < heard.size(); ++n) {
        const float odds = levels[n] * heard[n] / noise;
        sent[n + reach] = levels[n] * odds / std::sqrt(odds * odds + 0.5f); // near tanh
    }
    return sent;
}

//! One axis of the symbols, as a filter's answer to what was sent.
struct axis_fit {
    std::array<double, taps> response; // to the symbols from `reach` before to `reach` after
    values residue;
};

axis_fit fit(const values& axis, const values& sent, dsp::normal_equations<taps> equations)
{
    for (size_t tap = 0; tap < taps; ++tap)
        equations.with_target[tap] = dot(axis.data(), &sent[tap], axis.size());
    axis_fit found{equations.solve(), axis};
    for (size_t tap = 0; tap < taps; ++tap)
        add_scaled(found.residue, -found.response[tap], &sent[tap]);
    return found;
}

dsp::normal_equations<taps> equations_of(const values& sent)
{
    dsp::normal_equations<taps> equations;
    for (size_t lag = 0; lag < taps; ++lag) {
        const float correlation = dot(sent.data(), &sent[lag], sent.size() - lag);
        for (size_t tap = lag; tap < taps; ++tap)
            equations.products[tap][tap - lag] = correlation;
    }
    for (size_t tap = 0; tap < taps; ++tap)
        if (tap != reach)
            equations.products[tap][tap] *= 1 + tap_prior;
    return equations;
}

//! The energy that a single tap cannot explain.
float unexplained(const values& axis, const values& sent)
{
    const float correlation = dot(axis.data(), &sent[reach], axis.size());
    return energy_of(axis) - correlation * correlation / (energy_of(sent) + 1e-20f);
}

} // namespace

// Takes the neighbours' expected ISI off each symbol, and gathers its own ISI back into it.
void equalise(std::vector<sample>& symbols)
{
    const size_t count = symbols.size();
    values in_phase(count), quadrature(count);
    for (size_t n = 0; n < count; ++n) {
        in_phase[n] = symbols[n].real();
        quadrature[n] = symbols[n].imag();
    }
    float noise = energy_of(quadrature) / count + 1e-6f;
    const values levels = levels_of(in_phase, noise);
    values heard = in_phase;
    for (int pass = 0; pass < passes; ++pass) {
        const values sent = expected(heard, levels, noise);
        const auto equations = equations_of(sent);
        const std::array fits{fit(in_phase, sent, equations), fit(quadrature, sent, equations)};
        const float left = energy_of(fits[0].residue) + energy_of(fits[1].residue);
        noise = energy_of(fits[1].residue) / count + 1e-6f;
        if (pass == 0 && !(unexplained(in_phase, sent) + unexplained(quadrature, sent) - left >
                           isi_threshold * noise))
            return;

        double gain = 0;
        values gathered(count);
        for (const axis_fit& axis : fits) {
            values padded(count + 2 * reach);
            std::copy(axis.residue.begin(), axis.residue.end(), &padded[reach]);
            for (size_t tap = 0; tap < taps; ++tap) {
                add_scaled(gathered, axis.response[tap], &padded[taps - 1 - tap]);
                gain += axis.response[tap] * axis.response[tap];
            }
        }
        add_scaled(gathered, gain, &sent[reach]);
        for (size_t n = 0; n < count; ++n) {
            heard[n] = gathered[n] / std::sqrt(gain);
            symbols[n] = {heard[n], fits[1].residue[n]};
        }
    }
}

} // namespace gr::skystation::bpsk
