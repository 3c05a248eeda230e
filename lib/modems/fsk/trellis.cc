// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/trellis.h"

#include "dsp/vectorised.h"

// One vector holds the eight states. A state's lowest bit is the newest, so state s is reached from
// s / 2 if the bit that drops out was 0, and from s / 2 + 4 if it was 1.
#define FROM_ZERO(states) shuffle<0, 0, 1, 1, 2, 2, 3, 3>(states, states)
#define FROM_ONE(states) shuffle<4, 4, 5, 5, 6, 6, 7, 7>(states, states)

namespace gr::skystation::fsk {
namespace {

constexpr int states = 8;
constexpr size_t rebase_interval = 32; // bits; keeps the scores small, and so precise

//! For each state, by how much the way in from a 1 beat the way in from a 0.
struct margins {
    float8 by_state;
};

//! Walks back, keeping for each state the least that a path through it loses against the best.
SKYSTATION_VECTORISED
std::vector<float> soft_bits(const std::vector<margins>& history, const float8& final_scores)
{
    float best = final_scores[0];
    for (int s = 1; s < states; ++s)
        best = std::max(best, final_scores[s]);
    float8 loss = best - final_scores;
    std::vector<float> soft(history.size());
    for (size_t k = history.size(); k-- > 0;) {
        const float4 low = low_half(loss);
        const float4 high = high_half(loss);
        const float4 least = low < high ? low : high;
        soft[k] = std::min(least[0], least[2]) - std::min(least[1], least[3]);

        const float8 margin = history[k].by_state;
        const float8 via_zero = select(margin > 0, loss + margin, loss);
        const float8 via_one = select(margin > 0, loss, loss - margin);
        const float8 to_zero = shuffle<0, 2, 4, 6, 8, 10, 12, 14>(via_zero, via_one);
        const float8 to_one = shuffle<1, 3, 5, 7, 9, 11, 13, 15>(via_zero, via_one);
        loss = select(to_zero < to_one, to_zero, to_one);
    }
    return soft;
}

//! Without each shape's own bias.
SKYSTATION_VECTORISED
std::vector<crossing> corrected(std::vector<crossing> crossings, const phase_steps& steps)
{
    float4 re, im;
    for (int shape = 0; shape < 4; ++shape) {
        re[shape] = steps.isi_correction[shape].real();
        im[shape] = steps.isi_correction[shape].imag();
    }
    for (crossing& one : crossings)
        one = {one.re * re - one.im * im, one.re * im + one.im * re};
    return crossings;
}

} // namespace

SKYSTATION_VECTORISED
std::vector<float> detect_per_survivor(const std::vector<crossing>& crossings,
                                       const phase_steps& steps, float memory)
{
    float8 turn_re, turn_im;
    for (int s = 0; s < states; ++s) {
        turn_re[s] = memory * steps.across_bit[s % 2].real();
        turn_im[s] = memory * steps.across_bit[s % 2].imag();
    }
    // A branch scores what it adds to the length of its path's reference.
    float8 score = {}, base = {}, reference_re = {}, reference_im = {};
    const std::vector<crossing> unbiased = corrected(crossings, steps);
    std::vector<margins> history(crossings.size());
    for (size_t k = 0; k < crossings.size(); ++k) {
        const float8 re = joined(unbiased[k].re, unbiased[k].re);
        const float8 im = joined(unbiased[k].im, unbiased[k].im);

        const float8 re0 = FROM_ZERO(reference_re) + re, im0 = FROM_ZERO(reference_im) + im;
        const float8 re1 = FROM_ONE(reference_re) + re, im1 = FROM_ONE(reference_im) + im;
        const float8 length0 = square_roots(re0 * re0 + im0 * im0);
        const float8 length1 = square_roots(re1 * re1 + im1 * im1);
        const float8 score0 = FROM_ZERO(base) + length0, score1 = FROM_ONE(base) + length1;
        history[k].by_state = score1 - score0;

        const int8 from_one = score1 > score0;
        const float8 kept_re = select(from_one, re1, re0), kept_im = select(from_one, im1, im0);
        reference_re = kept_re * turn_re - kept_im * turn_im;
        reference_im = kept_re * turn_im + kept_im * turn_re;
        score = select(from_one, score1, score0);
        base = score - memory * select(from_one, length1, length0);
        if (k % rebase_interval == 0)
            base -= base[0];
    }
    return soft_bits(history, score);
}

SKYSTATION_VECTORISED
std::vector<float> detect_jointly(const std::vector<reception>& receptions, float memory)
{
    struct phase {
        float8 turn_re, turn_im, re, im;
        float8 re0, im0, re1, im1; // by the way in
    };
    std::vector<phase> phases(receptions.size(), phase{});
    for (size_t n = 0; n < phases.size(); ++n)
        for (int s = 0; s < states; ++s) {
            phases[n].turn_re[s] = memory * receptions[n].across_bit[s % 2].real();
            phases[n].turn_im[s] = memory * receptions[n].across_bit[s % 2].imag();
        }
    float8 score = {}, base = {};
    std::vector<margins> history(receptions.front().crossings.size());
    for (size_t k = 0; k < history.size(); ++k) {
        float8 length0 = {}, length1 = {};
        for (size_t n = 0; n < phases.size(); ++n) {
            phase& one = phases[n];
            const crossing& seen = receptions[n].crossings[k];
            const float8 re = joined(seen.re, seen.re), im = joined(seen.im, seen.im);
            one.re0 = FROM_ZERO(one.re) + re, one.im0 = FROM_ZERO(one.im) + im;
            one.re1 = FROM_ONE(one.re) + re, one.im1 = FROM_ONE(one.im) + im;
            length0 = length0 + square_roots(one.re0 * one.re0 + one.im0 * one.im0);
            length1 = length1 + square_roots(one.re1 * one.re1 + one.im1 * one.im1);
        }
        const float8 score0 = FROM_ZERO(base) + length0, score1 = FROM_ONE(base) + length1;
        history[k].by_state = score1 - score0;
        const int8 from_one = score1 > score0;
        for (phase& one : phases) {
            const float8 re = select(from_one, one.re1, one.re0);
            const float8 im = select(from_one, one.im1, one.im0);
            one.re = re * one.turn_re - im * one.turn_im;
            one.im = re * one.turn_im + im * one.turn_re;
        }
        score = select(from_one, score1, score0);
        base = score - memory * select(from_one, length1, length0);
        if (k % rebase_interval == 0)
            base -= base[0];
    }
    return soft_bits(history, score);
}

// Here a vector holds the eight guesses, and four states are enough to tell them apart. Scoring the
// reference's power would spare the roots, but loses strong frames after a long preamble.
SKYSTATION_VECTORISED
std::array<float, 8> score_per_survivor(const std::vector<crossing>& crossings,
                                        const phase_steps& steps, const step_guesses& guesses,
                                        float memory)
{
    float8 turn_re[2], turn_im[2], base[4] = {}, reference_re[4] = {}, reference_im[4] = {};
    for (int n = 0; n < 16; ++n) {
        turn_re[n % 2][n / 2] = memory * guesses[n / 2][n % 2].real();
        turn_im[n % 2][n / 2] = memory * guesses[n / 2][n % 2].imag();
    }
    for (const crossing& shapes : corrected(crossings, steps)) {
        float8 next_base[4], next_re[4], next_im[4];
#pragma GCC unroll 4
        for (int s = 0; s < 4; ++s) {
            const dsp::sample seen = shapes[s];
            const int a = s / 2, b = s / 2 + 2;
            const float8 re0 = reference_re[a] + seen.real(), im0 = reference_im[a] + seen.imag();
            const float8 re1 = reference_re[b] + seen.real(), im1 = reference_im[b] + seen.imag();
            const float8 length0 = square_roots(re0 * re0 + im0 * im0);
            const float8 length1 = square_roots(re1 * re1 + im1 * im1);
            const int8 from_one = base[b] + length1 > base[a] + length0;
            const float8 re = select(from_one, re1, re0), im = select(from_one, im1, im0);
            next_re[s] = re * turn_re[s % 2] - im * turn_im[s % 2];
            next_im[s] = re * turn_im[s % 2] + im * turn_re[s % 2];
            next_base[s] = select(from_one, base[b], base[a]) +
                           (1 - memory) * select(from_one, length1, length0);
        }
        for (int s = 0; s < 4; ++s)
            base[s] = next_base[s], reference_re[s] = next_re[s], reference_im[s] = next_im[s];
    }
    std::array<float, 8> scores;
    for (int n = 0; n < 8; ++n)
        scores[n] = std::max({base[0][n], base[1][n], base[2][n], base[3][n]});
    return scores;
}

SKYSTATION_VECTORISED
std::vector<float> detect_through_isi(const std::vector<float>& values,
                                      const std::array<float, 2>& isi)
{
    float8 expected, score = {};
    for (int s = 0; s < states; ++s)
        expected[s] = (s & 1 ? 1 : -1) + (s & 2 ? 1 : -1) * isi[0] + (s & 4 ? 1 : -1) * isi[1];
    std::vector<margins> history(values.size());
    for (size_t k = 0; k < values.size(); ++k) {
        if (k % rebase_interval == 0)
            score -= score[0];
        const float8 score0 = FROM_ZERO(score), score1 = FROM_ONE(score);
        const float8 error = values[k] - expected;
        history[k].by_state = score1 - score0;
        score = select(score1 > score0, score1, score0) - error * error;
    }
    return soft_bits(history, score);
}

} // namespace gr::skystation::fsk
