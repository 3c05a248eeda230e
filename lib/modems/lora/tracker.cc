// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/lora/tracker.h"

#include "dsp/vectorised.h"

namespace gr::skystation::lora {
namespace {

constexpr double usual_clock_error = 25e-6; // Doppler shift and a crystal each give about this.
constexpr float most_snr = 100;             // Beyond it, errors of the model outweigh the noise.
constexpr float phase_jump_cost = 7;        // It is minus the log of a jump's chance.
constexpr double chance_of_silence = 0.02;

double squared(double value) { return value * value; }

//! `certainty` is the inverse of the phase's variance, and `gain` makes a correlation of the same
//! kind. Their sum's length is then a log-likelihood, but for a constant.
SKYSTATION_VECTORISED
void weigh_shifts(const float* shifts, const float* chirp, int count, float gain, float certainty,
                  float coherent_cost, float jump_cost, float* output)
{
#pragma omp simd
    for (int n = 0; n < count; ++n) {
        const float re = gain * shifts[2 * n], im = gain * shifts[2 * n + 1];
        const float power = re * re + im * im, along = re * chirp[2 * n] - im * chirp[2 * n + 1];
        const float sum = power + certainty * (2 * along + certainty);
        const float coherent = std::sqrt(sum > 0 ? sum : 0) - coherent_cost;
        const float jumped = std::sqrt(power) - jump_cost;
        output[n] = coherent > jumped ? coherent : jumped;
    }
}

} // namespace

tracker::tracker(tables& shared, const settings& sought, const packet_start& start)
    : d_chips(sought.chips()),
      d_chirp(&shared.chirp(d_chips)),
      d_usual_drift(usual_drift(sought)),
      d_course(start.measured),
      d_amplitude(start.amplitude)
{
    const vector spreads{1, 0.05, std::min(d_usual_drift, 0.02), 0.2, usual_clock_error * d_chips};
    for (int n = 0; n < states; ++n)
        d_covariance[n][n] = squared(spreads[n]);
    skip(start.symbols_to_fall - 2 - used_chirps);
}

void tracker::skip(double symbols)
{
    d_course = d_course.after(symbols, d_chips);
    for (int side = 0; side < 2; ++side) {
        for (vector& row : d_covariance) {
            row[phase] += symbols * (row[frequency] + symbols * row[drift] / 2);
            row[frequency] += symbols * row[drift];
            row[delay] += symbols * row[stretch];
        }
        for (int row = 0; row < states; ++row)
            for (int column = 0; column < row; ++column)
                std::swap(d_covariance[row][column], d_covariance[column][row]);
    }
    const vector wander{0.005, 0.0005 + 0.05 * d_usual_drift, 0.01 * d_usual_drift, 0.003,
                        2e-8 * d_chips};
    for (int n = 0; n < states; ++n)
        d_covariance[n][n] += std::abs(symbols) * squared(wander[n]);
}

tracker::symbol tracker::read(correlator& symbols, alphabet allowed)
{
    const float energy = symbols.load(d_course);
    const sample* shifts = symbols.correlate(allowed.is_falling);
    const float power = d_amplitude * d_amplitude;
    const float noise = std::max(
        {(energy - power) / (d_chips - 1), energy / d_chips / 4, power / most_snr, 1e-30f});
    const float snr = std::max(power / noise, 1.0f);
    const float certainty = std::max(1 / (squared(dsp::two_pi) * d_covariance[phase][phase]), 0.3);

    symbol heard{likelihoods(d_chips), allowed.first, 0};
    weigh_shifts(reinterpret_cast<const float*>(shifts),
                 reinterpret_cast<const float*>(d_chirp->data()), d_chips,
                 2 * std::sqrt(snr / noise), certainty,
                 snr + certainty + std::log(1 + 2 * snr / certainty) / 2,
                 snr + phase_jump_cost + std::log(4 * dsp::pi * snr) / 2, heard.by_shift.data());

    const auto shift_at = [&](int n) { return (allowed.first + n * allowed.step) & (d_chips - 1); };
    float best = -INFINITY;
    for (int n = 0; n < allowed.count; ++n)
        if (heard.by_shift[shift_at(n)] > best)
            best = heard.by_shift[heard.shift = shift_at(n)];
    double total = 0;
    for (int n = 0; n < allowed.count; ++n)
        if (const float behind = best - heard.by_shift[shift_at(n)]; behind < 8)
            total += std::exp(-behind);
    heard.evidence = best + std::log(total / allowed.count);

    const double chance = 1 / total / (1 + chance_of_silence * std::exp(-heard.evidence));
    if (const float peak = std::norm(shifts[heard.shift]); chance > 0.2 && peak > 0) {
        learn(shifts, heard.shift, std::sqrt(snr * peak / noise), chance, allowed.is_falling);
        d_amplitude += 0.08 * chance * (std::sqrt(std::max(peak - noise, 0.0f)) - d_amplitude);
        const float rest = std::max(energy - peak, 0.0f) / (d_chips - 1);
        d_signal_sum += peak - rest;
        d_noise_sum += rest;
    }
    skip(1);
    return heard;
}

void tracker::learn(const sample* shifts, int shift, double snr, double chance, bool is_falling)
{
    const sample peak = shifts[shift];
    const double doubt = 1 / (2 * snr * chance * chance);

    // The peak is a sinc, whose slope at the nth neighbour is 1 / n in alternating directions.
    const auto odd_part = [&](int n) {
        const int mask = d_chips - 1;
        return ((shifts[(shift + n) & mask] - shifts[(shift - n) & mask]) / peak).real();
    };
    const double offset = std::clamp((odd_part(1) - odd_part(2) / 2) / 2.5, -0.6, 0.6);
    const vector place{0, is_falling ? -1.0 : 1.0, 0, -1, 0};
    const course before = d_course;

    const double turns = std::arg(peak * (*d_chirp)[shift]) / dsp::two_pi;
    const double variance = doubt / squared(dsp::two_pi) + squared(0.01);
    const double due = d_covariance[phase][phase] + variance;
    d_roughness +=
        0.15 * chance * (squared(turns) - std::min(due, squared(turns) + 0.01) - d_roughness);
    d_covariance[phase][phase] += 4 * std::max(d_roughness - due, 0.0);
    correct({1, 0, 0, 0, 0}, turns, variance);

    const double explained = place[frequency] * (d_course.frequency - before.frequency) -
                             (d_course.delay - before.delay);
    correct(place, offset - explained, doubt / 2.5 + squared(0.04));
}

//! Takes a measurement of the weighted sum of the states' errors.
void tracker::correct(const vector& weights, double error, double variance)
{
    vector shared{};
    for (int row = 0; row < states; ++row) {
        for (int column = 0; column < states; ++column)
            shared[row] += d_covariance[row][column] * weights[column];
        variance += weights[row] * shared[row];
    }
    double* const values[] = {&d_course.turns, &d_course.frequency, &d_course.drift,
                              &d_course.delay, &d_course.stretch};
    for (int row = 0; row < states; ++row) {
        *values[row] += shared[row] / variance * error;
        for (int column = 0; column < states; ++column)
            d_covariance[row][column] -= shared[row] * shared[column] / variance;
    }
}

} // namespace gr::skystation::lora
