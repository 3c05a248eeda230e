// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/coded_trellis.h"

#include "dsp/oscillator.h"
#include "dsp/vectorised.h"

#include <algorithm>
#include <utility>

// A state holds the last seven data bits, the newest lowest. That is one more than the code needs,
// because a crossing also depends on the symbol before it. State s is reached from s / 2 and from
// s / 2 + 64, and each path carries its own phase reference.
namespace gr::skystation::fsk {
namespace {

using dsp::sample;

constexpr int states = 128, lanes = 8, groups = states / lanes;
constexpr float impossible = -1e4f;
// The share of the phase reference that is kept from one data bit to the next.
constexpr float coarse_memory = 0.88f, fine_memory = 0.955f;
constexpr int most_moves = 4;

//! The signal's frequency, its tones' distance and its rise over the burst, in cycles per symbol.
using tuning = std::array<double, 3>;
enum unknown { centre, shift, rise };

//! Bit 2 is the symbol before a branch, and bits 1 and 0 are its own two. A branch's pattern is the
//! exclusive or of its lane's and its group's, because the code is linear.
struct patterns {
    patterns(const fec::convolutional& code, bool is_inverted)
    {
        const auto linear = [&](int state, int dropped) {
            return fec::parity((state / 2 + 64 * dropped) & code.taps[1]) << 2 |
                   fec::parity(state & code.taps[0]) << 1 | fec::parity(state & code.taps[1]);
        };
        const int inverted = (code.inverts[1] * 5 + code.inverts[0] * 2) ^ 7 * is_inverted;
        for (int lane = 0; lane < lanes; ++lane)
            of_lane[lane] = linear(lane, 0);
        for (int n = 0; n < 2 * groups; ++n)
            of_group[n / 2][n % 2] = linear(n / 2 * lanes, n % 2) ^ inverted;
    }

    int of_lane[lanes], of_group[groups][2];
};

struct complex8 {
    float8 re, im;
};

//! For each state, by how much the way in from the upper half beat the other.
using margins = std::array<float, states>;

//! Returns the best score. With a `history`, it fills that in, and appends the final scores.
SKYSTATION_VECTORISED
float walk(const std::vector<sample>& crossings, const patterns& code, const tuning& tuned,
           float memory, std::vector<margins>* history)
{
    const size_t count = crossings.size() / 4;
    std::vector<float> cycles(count);
    for (size_t k = 0; k < count; ++k) {
        const double time = k - count / 2.0;
        const double turned = -(tuned[centre] + tuned[rise] * time / (2 * count)) * time;
        cycles[k] = static_cast<float>(turned - std::floor(turned));
    }
    const std::vector<sample> spins = dsp::phasors(cycles);
    const sample across[] = {dsp::phasor(-tuned[shift] / 2), dsp::phasor(tuned[shift] / 2)};
    complex8 turns[groups];
    for (int s = 0; s < states; ++s) {
        const int pattern = code.of_lane[s % lanes] ^ code.of_group[s / lanes][0];
        const sample turn = memory * across[pattern >> 1 & 1] * across[pattern & 1];
        turns[s / lanes].re[s % lanes] = turn.real();
        turns[s / lanes].im[s % lanes] = turn.imag();
    }

    struct paths {
        float8 base, re, im;
    } both[2][groups] = {};
    for (paths& group : both[0])
        group.base = group.base + impossible;
    both[0][0].base[0] = 0;
    for (size_t step = 0; step < count / 2; ++step) {
        const sample* seen = &crossings[8 * step];
        complex8 heard[8];
        for (int pattern = 0; pattern < 8; ++pattern) {
            const sample sum =
                seen[pattern >> 1] * spins[2 * step] +
                seen[4 + (pattern & 3)] * spins[2 * step + 1] * std::conj(across[pattern >> 1 & 1]);
            for (int lane = 0; lane < lanes; ++lane) {
                heard[pattern ^ code.of_lane[lane]].re[lane] = sum.real();
                heard[pattern ^ code.of_lane[lane]].im[lane] = sum.imag();
            }
        }
        const paths* from = both[step % 2];
        paths* to = both[1 - step % 2];
        float* kept = history ? history->emplace_back().data() : nullptr;
#pragma GCC unroll 2
        for (int g = 0; g < groups; ++g) {
            paths ways[2];
            float8 lengths[2];
#pragma GCC unroll 2
            for (int way = 0; way < 2; ++way) {
                const paths& old = from[g / 2 + way * groups / 2];
#define SPREAD(values)                                                                             \
    (g % 2 ? shuffle<4, 4, 5, 5, 6, 6, 7, 7>(values, values)                                       \
           : shuffle<0, 0, 1, 1, 2, 2, 3, 3>(values, values))
                const complex8& branch = heard[code.of_group[g][way]];
                const float8 re = SPREAD(old.re) + branch.re, im = SPREAD(old.im) + branch.im;
                lengths[way] = square_roots(re * re + im * im);
                ways[way] = {SPREAD(old.base) + lengths[way], re, im};
            }
            const int8 is_upper = ways[1].base > ways[0].base;
            const float8 re = select(is_upper, ways[1].re, ways[0].re);
            const float8 im = select(is_upper, ways[1].im, ways[0].im);
            to[g] = {select(is_upper, ways[1].base, ways[0].base) -
                         memory * select(is_upper, lengths[1], lengths[0]),
                     re * turns[g].re - im * turns[g].im, re * turns[g].im + im * turns[g].re};
            if (kept)
                *reinterpret_cast<float8*>(kept + g * lanes) = ways[1].base - ways[0].base;
        }
    }
    margins scores;
    for (int s = 0; s < states; ++s) {
        const paths& last = both[count / 2 % 2][s / lanes];
        scores[s] = last.base[s % lanes] + std::hypot(last.re[s % lanes], last.im[s % lanes]);
    }
    if (history)
        history->push_back(scores);
    return *std::max_element(scores.begin(), scores.end());
}

//! Walks back, keeping for each state the least that a path through it loses against the best.
SKYSTATION_VECTORISED
fec::llrs data_bits(const std::vector<margins>& history)
{
    margins loss = history.back(), earlier;
    const float best = *std::max_element(loss.begin(), loss.end());
    for (float& one : loss)
        one = best - one;
    fec::llrs data(history.size() - 1);
    for (size_t step = data.size(); step-- > 0;) {
        const margins& margin = history[step];
        float least_0 = 1e30f, least_1 = 1e30f;
#pragma omp simd reduction(min : least_0, least_1)
        for (int s = 0; s < states / 2; ++s) {
            const float even = loss[2 * s], odd = loss[2 * s + 1];
            least_0 = std::min(least_0, even);
            least_1 = std::min(least_1, odd);
            earlier[s] = std::min(even + std::max(margin[2 * s], 0.0f),
                                  odd + std::max(margin[2 * s + 1], 0.0f));
            earlier[s + states / 2] = std::min(even - std::min(margin[2 * s], 0.0f),
                                               odd - std::min(margin[2 * s + 1], 0.0f));
        }
        data[step] = least_0 - least_1;
        loss = earlier;
    }
    return data;
}

//! Moves one unknown uphill by whole steps, and then to the top of a parabola.
template <class Score>
void climb(tuning& tuned, unknown which, double step, Score score)
{
    const auto score_at = [&](double away) {
        tuning moved = tuned;
        moved[which] += away;
        return score(moved);
    };
    float here = score_at(0), ahead = score_at(step), behind = score_at(-step);
    if (behind > ahead) {
        std::swap(ahead, behind);
        step = -step;
    }
    for (int moves = 0; ahead > here; ++moves) {
        tuned[which] += step;
        if (moves == most_moves)
            return;
        behind = std::exchange(here, ahead);
        ahead = score_at(step);
    }
    tuned[which] += step * (ahead - behind) / (2 * (2 * here - ahead - behind) + 1e-9);
}

} // namespace

fec::llrs detect_coded(const dsp::phase_trace& trace, const fec::convolutional& code,
                       bool is_inverted)
{
    const patterns branches(code, is_inverted);
    const auto [lower, upper] = trace.turns;
    tuning tuned{(lower + upper) / 2, upper - lower, 0};
    const auto score_with = [&](float memory) {
        return [&, memory](const tuning& tried) {
            return walk(trace.crossings, branches, tried, memory, nullptr);
        };
    };
    climb(tuned, shift, 0.025, score_with(coarse_memory));
    climb(tuned, centre, 0.004, score_with(coarse_memory));
    climb(tuned, rise, 0.004, score_with(fine_memory));
    climb(tuned, shift, 0.008, score_with(fine_memory));
    climb(tuned, centre, 0.001, score_with(fine_memory));

    std::vector<margins> history;
    history.reserve(trace.crossings.size() / 8 + 1);
    walk(trace.crossings, branches, tuned, fine_memory, &history);
    const fec::llrs data = data_bits(history);
    fec::bits decided(data.size());
    std::transform(data.begin(), data.end(), decided.begin(), [](float bit) { return bit > 0; });
    const fec::bits sent = code.encode(decided);
    fec::llrs symbols(sent.size());
    for (size_t k = 0; k < sent.size(); ++k)
        symbols[k] = std::abs(data[k / 2]) * (sent[k] ? 1 : -1);
    return symbols;
}

} // namespace gr::skystation::fsk
