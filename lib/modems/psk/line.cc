// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/psk/line.h"

#include "dsp/fft.h"
#include "dsp/oscillator.h"
#include "dsp/power.h"
#include "dsp/vectorised.h"
#include "spectrum/excerpt.h"

namespace gr::skystation::psk {
namespace {

using dsp::sample;

constexpr size_t most_blocks = 1024, least_block = 4, longest_segment = 1024;
constexpr double widest_sweep_cycles = 0.1; // A line that moves further leaves the blocks' band.
constexpr double chirp_step = 2;            // Half of it bends the phase by 1/8 turn at the ends.
constexpr double chance_margin = 7;         // Noise passes for a line once in e to this power.
constexpr size_t least_averaged_blocks = 4; // So many lie on each side.

SKYSTATION_VECTORISED
void add_powers(const sample* bins, float* powers, size_t count)
{
    const auto* parts = reinterpret_cast<const float*>(bins);
    for (size_t n = 0; n < count; ++n)
        powers[n] += parts[2 * n] * parts[2 * n] + parts[2 * n + 1] * parts[2 * n + 1];
}

struct peak {
    double cycles = 0, chirp = 0;
    float power = 0;
};

peak highest(const std::vector<float>& powers, double reach_cycles)
{
    const size_t size = powers.size();
    const auto reach = static_cast<ptrdiff_t>(std::min(reach_cycles, 0.5) * size);
    peak best;
    for (ptrdiff_t bin = -reach; bin <= reach; ++bin)
        if (const float power = powers[bin & (size - 1)]; power > best.power)
            best = {1.0 * bin / size, 0, power};
    return best;
}

//! The noise of a clock's series rises away from 0, and would hide a weak line that drifts.
std::vector<float> above_floor(const std::vector<float>& powers)
{
    const size_t size = powers.size(), side = std::max<size_t>(size / 32, 4);
    std::vector<float> ratios(size);
    double sum = 0;
    for (size_t n = 0; n < 2 * side + 1; ++n)
        sum += powers[(n - side) & (size - 1)];
    for (size_t n = 0; n < size; ++n) {
        ratios[n] = static_cast<float>(powers[n] / sum);
        sum += 1.0 * powers[(n + side + 1) & (size - 1)] - powers[(n - side) & (size - 1)];
    }
    return ratios;
}

std::vector<sample> block_sums(const std::vector<sample>& series, size_t block, double cycles)
{
    std::vector<sample> mixed(series.size()), sums(series.size() / block);
    dsp::mix(series.data(), mixed.data(), series.size(), 0, -cycles);
    for (size_t n = 0; n < sums.size(); ++n) {
        sample sum = 0;
        for (size_t k = 0; k < block; ++k)
            sum += mixed[n * block + k];
        sums[n] = sum;
    }
    return sums;
}

//! Its frequency is that at the first block.
peak strongest_chirp(const std::vector<sample>& blocks, int steps)
{
    const size_t count = blocks.size(), size = dsp::next_power_of_two(2 * count);
    std::vector<sample> straightened(size);
    peak best;
    for (int step = -steps; step <= steps; ++step) {
        const double chirp = step * chirp_step / count / count, start = -chirp * count / 2;
        dsp::mix(blocks.data(), straightened.data(), count, 0, -start, -chirp);
        const peak found = highest(summed_spectrum(straightened.data(), size, size), 0.25);
        if (found.power > best.power)
            best = {found.cycles + start, chirp, found.power};
    }
    return best;
}

//! Each block's sum with its neighbours, as many as best predict the phase of a block left out.
std::vector<sample> averaged(const std::vector<sample>& blocks)
{
    const size_t count = blocks.size();
    std::vector<sample> running(count + 1), sums(count), best;
    for (size_t n = 0; n < count; ++n)
        running[n + 1] = running[n] + blocks[n];
    float best_score = 0;
    for (size_t side = least_averaged_blocks; best.empty() || side < count; side *= 2) {
        float score = 0;
        for (size_t n = 0; n < count; ++n) {
            sums[n] = running[std::min(n + side + 1, count)] - running[n - std::min(n, side)];
            const sample others = sums[n] - blocks[n];
            score += (blocks[n].real() * others.real() + blocks[n].imag() * others.imag()) /
                     std::sqrt(std::norm(others) + 1e-20f);
        }
        if (best.empty() || score > best_score)
            best_score = score, best = sums;
    }
    return best;
}

} // namespace

std::vector<float> summed_spectrum(const sample* samples, size_t count, size_t size,
                                   size_t most_segments)
{
    std::vector<float> powers(size);
    const size_t segments = std::min(count / size, most_segments);
    for (size_t n = 0; n < segments; ++n)
        add_powers(spectrum::transform(samples + n * (count / segments), size, size), powers.data(),
                   size);
    return powers;
}

double line::turns_at(double symbol) const
{
    const double place = (symbol - (block - 1) / 2.0) / block;
    const auto before = static_cast<size_t>(std::clamp<double>(place, 0, turns.size() - 2));
    return turns[before] + (place - before) * (turns[before + 1] - turns[before]);
}

std::optional<line> follow_line(const std::vector<sample>& series, double reach_cycles,
                                double most_chirp)
{
    const size_t count = series.size();
    const size_t block = std::max(least_block, (count + most_blocks - 1) / most_blocks);
    if (count < 4 * least_averaged_blocks * block)
        return {};
    const size_t segment = std::min(dsp::next_power_of_two(count / 8.0), longest_segment);
    const double rough_cycles =
        highest(above_floor(summed_spectrum(series.data(), count, segment)), reach_cycles).cycles;
    std::vector<sample> blocks = block_sums(series, block, rough_cycles);

    const double sweep_cycles = std::min(most_chirp * count, widest_sweep_cycles);
    const int steps = std::lround(sweep_cycles * count / chirp_step);
    const peak found = strongest_chirp(blocks, steps);
    const double chance = std::log(2 * reach_cycles * count * (2 * steps + 1)) + chance_margin;
    if (!(found.power > chance * dsp::energy_of(blocks.data(), blocks.size())))
        return {};

    dsp::mix(blocks.data(), blocks.data(), blocks.size(), 0, -found.cycles, -found.chirp);
    line made{{}, block, rough_cycles + (found.cycles + found.chirp * blocks.size() / 2) / block};
    double rest = 0;
    for (sample sum : averaged(blocks)) {
        const double n = made.turns.size(), step = std::arg(sum) / dsp::two_pi - rest;
        rest += step - std::nearbyint(step);
        made.turns.push_back(rest + (found.cycles + found.chirp * n / 2) * n +
                             rough_cycles * (n * block + (block - 1) / 2.0));
    }
    return made;
}

} // namespace gr::skystation::psk
