// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/bpsk/phase.h"

#include "dsp/vectorised.h"

namespace gr::skystation::bpsk {
namespace {

using dsp::sample;

// How many groups an average reaches on each side.
constexpr ptrdiff_t steady_reach = 24, agile_reach = 8, short_reach = 4, shortest_reach = 2;

// A quicker estimate must fit this much better, since it risks a slip.
constexpr float least_gain = 1.02f;
constexpr float least_gain_on_own_course = 1.1f; // which has seen the noise that it predicts

//! One way to follow the carrier.
struct estimate {
    groups square; //!< at any magnitude
    float fit;     //!< how well the groups are predicted by those that share no symbol with them
};

[[gnu::always_inline]] inline sample unit(sample value)
{
    return value / std::sqrt(std::norm(value) + 1e-30f);
}

//! For each value, the sum of those from `nearest` to `reach` away, weighted by a triangle.
[[gnu::always_inline]] inline groups neighbours(const groups& values, ptrdiff_t nearest,
                                                ptrdiff_t reach)
{
    std::array<sample, group_count + 2 * steady_reach> padded{};
    std::copy(values.begin(), values.end(), &padded[steady_reach]);
    groups sums{};
    for (ptrdiff_t away = nearest; away <= reach; ++away) {
        const float weight = 1 - away / (reach + 1.0f);
        const sample *before = &padded[steady_reach - away], *after = &padded[steady_reach + away];
        for (size_t n = 0; n < group_count; ++n)
            sums[n] += weight * (before[n] + after[n]);
    }
    return sums;
}

//! Averages the squares with the unit phasors of `course` taken out.
SKYSTATION_VECTORISED
estimate averaged(const groups& squares, const groups& course, ptrdiff_t reach)
{
    groups still;
    for (size_t n = 0; n < group_count; ++n)
        still[n] = squares[n] * std::conj(course[n]);
    const groups adjacent = neighbours(still, 1, 1), others = neighbours(still, 2, reach);
    const float adjacent_weight = 2.0f * reach / (reach + 1);
    estimate result{{}, 0};
    for (size_t n = 0; n < group_count; ++n) {
        result.square[n] = (still[n] + adjacent_weight * adjacent[n] + others[n]) * course[n];
        result.fit += (still[n] * std::conj(unit(others[n]))).real();
    }
    return result;
}

//! Adds up the turn from each group to the next, so it follows any frequency.
SKYSTATION_VECTORISED
groups course_of(const groups& squares)
{
    groups turns{};
    for (size_t n = 1; n < group_count; ++n)
        turns[n] = squares[n] * std::conj(squares[n - 1]);
    const groups others = neighbours(turns, 1, agile_reach);
    groups course{1};
    for (size_t n = 1; n < group_count; ++n)
        course[n] = course[n - 1] * unit(turns[n] + others[n] + 1e-9f); // silence turns by 0
    return course;
}

groups follow(const groups& squares)
{
    groups straight;
    straight.fill(1);
    estimate best = averaged(squares, straight, steady_reach);
    const auto consider = [&](const groups& course, ptrdiff_t reach, float gain) {
        const estimate candidate = averaged(squares, course, reach);
        const bool is_better = candidate.fit > gain * best.fit;
        if (is_better)
            best = candidate;
        return is_better;
    };
    consider(straight, agile_reach, least_gain);
    if (consider(straight, short_reach, least_gain))
        consider(straight, shortest_reach, least_gain);
    consider(course_of(squares), short_reach, least_gain_on_own_course);
    return best.square;
}

//! The unit phasor at half the angle of `square`; of the two, the one nearer to `previous`.
sample root_near(sample square, sample previous)
{
    const sample turn = square * std::conj(previous * previous);
    const sample root = previous * (turn + std::sqrt(std::norm(turn)));
    return std::norm(root) > 1e-20f ? root / std::sqrt(std::norm(root)) : previous;
}

} // namespace

SKYSTATION_VECTORISED
groups squares_of(const channel& samples)
{
    groups squares{};
    for (size_t group = 0; group < group_count; ++group)
        for (size_t n = group * group_samples; n < (group + 1) * group_samples; ++n)
            squares[group] += samples[n] * samples[n];
    return squares;
}

void align_phase(channel& samples)
{
    const groups squares = follow(squares_of(samples));
    sample phase = 1;
    for (size_t group = 0; group < group_count; ++group) {
        phase = root_near(squares[group], phase);
        for (size_t n = group * group_samples; n < (group + 1) * group_samples; ++n)
            samples[n] *= std::conj(phase);
    }
}

} // namespace gr::skystation::bpsk
