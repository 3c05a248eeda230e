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
    groups padded(values.size() + 2 * reach), sums(values.size());
    std::copy(values.begin(), values.end(), &padded[reach]);
    for (ptrdiff_t away = nearest; away <= reach; ++away) {
        const float weight = 1 - away / (reach + 1.0f);
        const sample *before = &padded[reach - away], *after = &padded[reach + away];
        for (size_t n = 0; n < sums.size(); ++n)
            sums[n] += weight * (before[n] + after[n]);
    }
    return sums;
}

//! Averages the squares with the unit phasors of `course` taken out.
SKYSTATION_VECTORISED
estimate averaged(const groups& squares, const groups& course, ptrdiff_t reach)
{
    groups still(squares.size());
    for (size_t n = 0; n < squares.size(); ++n)
        still[n] = squares[n] * std::conj(course[n]);
    const groups adjacent = neighbours(still, 1, 1), others = neighbours(still, 2, reach);
    const float adjacent_weight = 2.0f * reach / (reach + 1);
    estimate result{groups(squares.size()), 0};
    for (size_t n = 0; n < squares.size(); ++n) {
        result.square[n] = (still[n] + adjacent_weight * adjacent[n] + others[n]) * course[n];
        result.fit += (still[n] * std::conj(unit(others[n]))).real();
    }
    return result;
}

//! Adds up the turn from each group to the next, so it follows any frequency.
SKYSTATION_VECTORISED
groups course_of(const groups& squares)
{
    groups turns(squares.size());
    for (size_t n = 1; n < squares.size(); ++n)
        turns[n] = squares[n] * std::conj(squares[n - 1]);
    const groups others = neighbours(turns, 1, agile_reach);
    groups course(squares.size(), 1);
    for (size_t n = 1; n < squares.size(); ++n)
        course[n] = course[n - 1] * unit(turns[n] + others[n] + 1e-9f); // silence turns by 0
    return course;
}

groups follow(const groups& squares, size_t scale)
{
    const groups straight(squares.size(), 1);
    estimate best = averaged(squares, straight, steady_reach * scale);
    const auto consider = [&](const groups& course, ptrdiff_t reach, float gain) {
        const estimate candidate = averaged(squares, course, reach);
        const bool is_better = candidate.fit > gain * best.fit;
        if (is_better)
            best = candidate;
        return is_better;
    };
    for (ptrdiff_t reach = steady_reach * scale / 2; reach >= steady_reach; reach /= 2)
        consider(straight, reach, least_gain);
    if (scale > 1) // the short windows serve signals that wander faster
        return best.square;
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
    groups squares(samples.size() / group_samples);
    for (size_t group = 0; group < squares.size(); ++group)
        for (size_t n = group * group_samples; n < (group + 1) * group_samples; ++n)
            squares[group] += samples[n] * samples[n];
    return squares;
}

void align_phase(channel& samples, size_t scale)
{
    const groups squares = follow(squares_of(samples), scale);
    sample phase = 1;
    for (size_t group = 0; group < squares.size(); ++group) {
        phase = root_near(squares[group], phase);
        for (size_t n = group * group_samples; n < (group + 1) * group_samples; ++n)
            samples[n] *= std::conj(phase);
    }
}

} // namespace gr::skystation::bpsk
