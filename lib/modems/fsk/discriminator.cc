// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/discriminator.h"

#include "dsp/oscillator.h"
#include "modems/fsk/clock.h"

#include <numeric>
#include <utility>

namespace gr::skystation::fsk {
namespace {

using dsp::sample;

//! The samples mixed down by `cycles`, and averaged over each of `count` steps.
std::vector<sample> mix_and_average(const sample* samples, double cycles, double step, size_t count)
{
    std::vector<sample> sums(static_cast<size_t>(count * step) + 3);
    dsp::mix(samples, &sums[1], sums.size() - 2, 0, -cycles);
    std::partial_sum(sums.begin(), sums.end(), sums.begin());
    std::vector<sample> averages(count);
    sample before = 0;
    for (size_t k = 0; k < count; ++k) {
        const double place = (k + 0.5) * step + 0.5;
        const auto n = static_cast<size_t>(place);
        const sample sum = sums[n] + static_cast<float>(place - n) * (sums[n + 1] - sums[n]);
        averages[k] = sum - std::exchange(before, sum);
    }
    return averages;
}

} // namespace

discriminator::discriminator(const sample* samples, double samples_per_bit, int bits,
                             const band& occupied)
    : d_centre(occupied.centre),
      d_steps_per_point(std::ceil(2 * occupied.width / grid_per_bit)),
      d_turns(bits * grid_per_bit)
{
    const int steps_per_bit = d_steps_per_point * grid_per_bit;
    const std::vector<sample> rough = mix_and_average(
        samples, d_centre / samples_per_bit, samples_per_bit / steps_per_bit, bits * steps_per_bit);
    // Products of two samples, summed before their angle is taken, make no clicks in noise.
    sample before = 0;
    for (size_t k = 1; k + d_steps_per_point < rough.size(); ++k) {
        const sample filtered = rough[k] + 0.5f * (rough[k - 1] + rough[k + 1]);
        d_turns[(k + d_steps_per_point / 2) / d_steps_per_point] +=
            filtered * std::conj(std::exchange(before, filtered));
    }
    // These are powers, whose own squares could overflow.
    float largest = 1e-30f;
    for (sample turn : d_turns)
        largest = std::max(largest, std::abs(turn.imag()));
    std::vector<float> quadrature(d_turns.size());
    for (size_t j = 0; j < quadrature.size(); ++j)
        quadrature[j] = d_turns[j].imag() / largest;
    d_levels = smooth(quadrature.data(), quadrature.size());
}

tone_pair discriminator::measured_tones(const std::vector<float>& times, const eye& decided) const
{
    sample turns[2];
    for (size_t k = 1; k < times.size(); ++k) {
        const int tone = decided.soft[k] > 0;
        const auto j = static_cast<size_t>(times[k] * grid_per_bit + 0.5f);
        // A lone bit falls short of its tone, but in flags it is all that there is.
        const bool in_run = tone == (decided.soft[k - 1] > 0);
        const float opening = decided.openings[chunk_of(k, decided.openings.size())];
        turns[tone] +=
            weight_of_opening(opening) *
            (in_run ? d_turns[j - 1] + d_turns[j - 2] + d_turns[j - 3] : 0.2f * d_turns[j]);
    }
    const double scale = d_steps_per_point * grid_per_bit / dsp::two_pi;
    const double lower = std::arg(turns[0]) * scale, upper = std::arg(turns[1]) * scale;
    return {d_centre + (lower + upper) / 2, upper - lower};
}

} // namespace gr::skystation::fsk
