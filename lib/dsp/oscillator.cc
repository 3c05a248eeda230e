// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/oscillator.h"

#include "dsp/vectorised.h"

#include <cstring>

namespace gr::skystation::dsp {
namespace {

constexpr size_t lanes = 16;
constexpr size_t longest_piece = 2048; // rounding errors grow with the square of this

std::complex<double> exact_phasor(double turns)
{
    return std::polar(1.0, two_pi * (turns - std::nearbyint(turns)));
}

//! Each lane makes every 16th sample: its value turns by its step, and its step by the chirp.
struct oscillator_bank {
    float value_re[lanes], value_im[lanes], step_re[lanes], step_im[lanes];
    sample bend;

    oscillator_bank(double turns, double cycles, double chirp)
    {
        auto value = exact_phasor(turns), to_next = exact_phasor(cycles + chirp / 2);
        auto step = exact_phasor(lanes * (cycles + chirp * lanes / 2));
        const auto rise = exact_phasor(chirp), step_rise = exact_phasor(chirp * lanes);
        for (size_t k = 0; k < lanes; ++k) {
            value_re[k] = static_cast<float>(value.real());
            value_im[k] = static_cast<float>(value.imag());
            step_re[k] = static_cast<float>(step.real());
            step_im[k] = static_cast<float>(step.imag());
            value *= to_next;
            to_next *= rise;
            step *= step_rise;
        }
        bend = phasor(chirp * lanes * lanes);
    }

    [[gnu::always_inline]] void advance(float* output)
    {
#pragma omp simd
        for (size_t k = 0; k < lanes; ++k) {
            const float re = value_re[k], im = value_im[k], c = step_re[k], s = step_im[k];
            output[2 * k] = re;
            output[2 * k + 1] = im;
            value_re[k] = re * c - im * s;
            value_im[k] = re * s + im * c;
            step_re[k] = c * bend.real() - s * bend.imag();
            step_im[k] = c * bend.imag() + s * bend.real();
        }
    }
};

SKYSTATION_VECTORISED
void oscillate_piece(double turns, double cycles, double chirp, float* output, size_t count)
{
    oscillator_bank bank(turns, cycles, chirp);
    for (; count >= lanes; count -= lanes, output += 2 * lanes)
        bank.advance(output);
    float rest[2 * lanes];
    bank.advance(rest);
    std::memcpy(output, rest, count * sizeof(sample));
}

} // namespace

void oscillate(double turns, double cycles, double chirp, sample* output, size_t count)
{
    for (size_t n = 0; n < count; n += longest_piece)
        oscillate_piece(turns + n * (cycles + chirp * n / 2), cycles + chirp * n, chirp,
                        reinterpret_cast<float*>(output + n), std::min(longest_piece, count - n));
}

SKYSTATION_VECTORISED
double mix(const sample* input, sample* output, size_t count, double turns, double cycles,
           double chirp)
{
    alignas(32) float tone[2 * longest_piece];
    for (size_t n = 0; n < count; n += longest_piece) {
        const size_t piece = std::min(longest_piece, count - n);
        oscillate_piece(turns + n * (cycles + chirp * n / 2), cycles + chirp * n, chirp, tone,
                        piece);
        for (size_t k = 0; k < piece; ++k)
            output[n + k] = input[n + k] * sample(tone[2 * k], tone[2 * k + 1]);
    }
    return std::fmod(turns + count * (cycles + chirp * count / 2), 1);
}

SKYSTATION_VECTORISED
std::vector<sample> phasors(const std::vector<float>& turns)
{
    std::vector<sample> result(turns.size());
    auto* parts = reinterpret_cast<float*>(result.data());
#pragma omp simd
    for (size_t n = 0; n < turns.size(); ++n) {
        // Taylor series for half the angle, which then is doubled.
        const float x = static_cast<float>(pi) * (turns[n] - std::nearbyint(turns[n]));
        const float xx = x * x;
        const float sine =
            x * (1 + xx * (-1.f / 6 + xx * (1.f / 120 + xx * (-1.f / 5040 + xx * (1.f / 362880)))));
        const float cosine =
            1 + xx * (-1.f / 2 + xx * (1.f / 24 + xx * (-1.f / 720 + xx * (1.f / 40320))));
        parts[2 * n] = cosine * cosine - sine * sine;
        parts[2 * n + 1] = 2 * sine * cosine;
    }
    return result;
}

} // namespace gr::skystation::dsp
