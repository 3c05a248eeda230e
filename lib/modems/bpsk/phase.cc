// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/bpsk/phase.h"

#include "dsp/vectorised.h"

#include <numeric>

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

//! For each value, the sum of those up to `reach` away, weighted by a triangle.
[[gnu::always_inline]] inline groups smoothed(const groups& values, ptrdiff_t reach)
{
    // The triangle is the second difference of a running sum of running sums.
    const ptrdiff_t count = values.size(), width = reach + 1;
    std::vector<std::complex<double>> twice(count + 2 * width);
    std::complex<double> once = 0, running = 0;
    for (ptrdiff_t n = 0; n + 1 < count + width; ++n)
        twice[n + width + 1] = running += once += n < count ? values[n] : 0;
    groups sums(count);
    for (ptrdiff_t n = 0; n < count; ++n)
        sums[n] =
            sample((twice[n] + twice[n + 2 * width] - 2.0 * twice[n + width]) * (1.0 / width));
    return sums;
}

//! Averages the squares with the unit phasors of `course` taken out.
SKYSTATION_VECTORISED
estimate averaged(const groups& squares, const groups& course, ptrdiff_t reach)
{
    groups still(squares.size());
    for (size_t n = 0; n < squares.size(); ++n)
        still[n] = squares[n] * std::conj(course[n]);
    const groups sums = smoothed(still, reach);
    still.insert(still.begin(), 0);
    still.push_back(0);
    const float adjacent_weight = reach / (reach + 1.0f);
    estimate result{groups(squares.size()), 0};
    std::vector<float> fits(squares.size());
    for (size_t n = 0; n < squares.size(); ++n) {
        const sample others = sums[n] - still[n + 1] - adjacent_weight * (still[n] + still[n + 2]);
        result.square[n] = sums[n] * course[n];
        fits[n] = (still[n + 1] * std::conj(unit(others))).real();
    }
    result.fit = std::reduce(fits.begin(), fits.end());
    return result;
}

//! Adds up the turn from each group to the next, so it follows any frequency.
SKYSTATION_VECTORISED
groups course_of(const groups& squares)
{
    groups turns(squares.size());
    for (size_t n = 1; n < squares.size(); ++n)
        turns[n] = squares[n] * std::conj(squares[n - 1]);
    const groups sums = smoothed(turns, agile_reach);
    groups course(squares.size(), 1);
    for (size_t n = 1; n < squares.size(); ++n)
        course[n] = course[n - 1] * unit(sums[n] + 1e-9f); // silence turns by 0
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

//! The unit phasor at half the angle of `square`, of either sign; 0 in silence.
[[gnu::always_inline]] inline sample root_of(sample square)
{
    const sample turn = unit(square);
    return unit(turn.real() > 0 ? sample(1 + turn.real(), turn.imag())
                                : sample(turn.imag(), std::norm(turn) - turn.real()));
}

} // namespace

SKYSTATION_VECTORISED
groups squares_of(const channel& samples)
{
    groups squares(samples.size() / group_samples);
    for (size_t group = 0; group < squares.size(); ++group) {
        const float4* parts = reinterpret_cast<const float4*>(&samples[group * group_samples]);
        static_assert(group_samples == 4);
        const float4 sums = times(parts[0], parts[0]) + times(parts[1], parts[1]);
        squares[group] = {sums[0] + sums[2], sums[1] + sums[3]};
    }
    return squares;
}

SKYSTATION_VECTORISED
void align_phase(channel& samples, size_t scale)
{
    groups roots = follow(squares_of(samples), scale);
    for (sample& root : roots)
        root = root_of(root);
    float sign = 1; // keeps the phase continuous
    for (size_t group = 0; group < roots.size(); ++group) {
        if (group && (roots[group] * std::conj(roots[group - 1])).real() < 0)
            sign = -sign;
        const sample phase = sign * roots[group];
        for (size_t n = group * group_samples; n < (group + 1) * group_samples; ++n)
            samples[n] *= std::conj(phase);
    }
}

} // namespace gr::skystation::bpsk
