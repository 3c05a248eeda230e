// SPDX-License-Identifier: GPL-3.0-or-later
#include "spectrum/excerpt.h"

#include "dsp/fft.h"
#include "dsp/power.h"

#include <map>

namespace gr::skystation::spectrum {
namespace {

using dsp::sample;

constexpr double edge_share = 0.25;     // of a band's width, on each side
constexpr size_t surrounding_bins = 64; // their mean is then good to 15%
constexpr size_t short_block = 64;

//! There are few fast sizes to an octave, so the plans stop growing.
dsp::fft& plan(size_t size, dsp::fft::direction way)
{
    thread_local std::map<std::pair<size_t, dsp::fft::direction>, dsp::fft> plans;
    return plans.try_emplace({size, way}, size, way).first->second;
}

//! The mean, with what stands far above it cut down.
float trimmed_mean(const float* powers, size_t count)
{
    float mean = INFINITY;
    for (int pass = 0; pass < 3; ++pass) {
        float sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t n = 0; n < count; ++n)
            sum += powers[n] < 4 * mean ? powers[n] : 4 * mean;
        mean = sum / count;
    }
    return mean + 1e-30f;
}

std::vector<float> block_energies(const series& signal, size_t block)
{
    std::vector<float> energies;
    for (size_t first = 0; first + block <= signal.samples.size(); first += block)
        energies.push_back(dsp::energy_of(&signal.samples[first], block));
    return energies;
}

} // namespace

const sample* transform(const sample* samples, size_t count, size_t size)
{
    dsp::fft& forward = plan(size, dsp::fft::direction::forward);
    std::fill(std::copy_n(samples, count, forward.input()), forward.input() + size, 0);
    return forward.execute();
}

void level(series& signal)
{
    for (size_t first = 0; first < signal.samples.size(); first += short_block) {
        sample* samples = &signal.samples[first];
        const size_t count = std::min(short_block, signal.samples.size() - first);
        const float gain = 1 / std::sqrt(dsp::energy_of(samples, count) / count + 1e-20f);
        for (size_t n = 0; n < count; ++n)
            samples[n] *= gain;
    }
}

void divide_by_surroundings(std::vector<float>& powers)
{
    const size_t blocks = std::max<size_t>(1, 2 * powers.size() / surrounding_bins);
    const auto start = [&](size_t block) { return powers.size() * block / blocks; };
    std::vector<float> means;
    for (size_t n = 0; n < blocks; ++n)
        means.push_back(trimmed_mean(powers.data() + start(n), start(n + 1) - start(n)));
    for (size_t n = 0; n < blocks; ++n) {
        // Never below the block's own mean, or the top of a steep slope would be a line.
        const float around = (means[n ? n - 1 : 0] + means[n] + means[std::min(n + 1, blocks - 1)]);
        const float scale = 1 / std::max(around / 3, 0.8f * means[n]);
        for (size_t bin = start(n), end = start(n + 1); bin < end; ++bin)
            powers[bin] *= scale;
    }
}

interval loudest_part(const series& signal, float least_contrast)
{
    const size_t block = 4 * short_block; // Its power is good to a tenth.
    const std::vector<float> powers = block_energies(signal, block);
    std::vector<float> sorted = powers;
    std::sort(sorted.begin(), sorted.end());
    if (sorted.empty() || !(sorted.back() > least_contrast * sorted.front()))
        return {0, signal.duration_s()};
    // The loudest blocks of a burst are louder than the rest by chance.
    const auto loud =
        std::lower_bound(sorted.begin(), sorted.end(), (sorted.front() + sorted.back()) / 2);
    const float typical = loud[(sorted.end() - loud) / 2];
    // It is the run of blocks that stands highest above the middle level in all.
    const float middle = (sorted.front() + typical) / 2;
    size_t begin = 0, end = 0;
    float best = 0, sum = 0;
    for (size_t n = 0, first = 0; n < powers.size(); ++n) {
        if ((sum += powers[n] - middle) < 0)
            sum = 0, first = n + 1;
        else if (sum > best)
            best = sum, begin = first, end = n + 1;
    }
    return {begin * block / signal.rate_hz,
            std::min((end + 1) * block / signal.rate_hz, signal.duration_s())};
}

std::vector<interval> clear_bursts(const series& signal)
{
    const std::vector<float> powers = block_energies(signal, short_block);
    std::vector<interval> bursts;
    if (powers.empty())
        return bursts;
    const float pause = 3 * *std::min_element(powers.begin(), powers.end());
    const auto time_s = [&](auto at) {
        return (at - powers.begin()) * short_block / signal.rate_hz;
    };
    for (auto first = powers.begin(); first < powers.end(); ++first) {
        const auto end = std::find_if(first, powers.end(), [&](float one) { return one <= pause; });
        if (2 * std::count_if(first, end, [&](float one) { return one > 2 * pause; }) > end - first)
            bursts.push_back({time_s(first), time_s(end)});
        first = end - (end == powers.end());
    }
    return bursts;
}

excerpt::excerpt(const series& signal)
    : d_count(signal.samples.size()),
      d_rate_hz(signal.rate_hz),
      d_rms(std::sqrt(dsp::energy_of(signal.samples.data(), d_count) / d_count)),
      d_bins(dsp::next_fast_size(d_count))
{
    const float scale = d_rms > 0 ? 1 / d_rms / d_bins.size() : 0;
    const sample* bins = transform(signal.samples.data(), d_count, d_bins.size());
    std::transform(bins, bins + d_bins.size(), d_bins.begin(),
                   [&](sample bin) { return bin * scale; });
}

series excerpt::band(const span& wanted, double least_rate_hz) const
{
    const size_t size = dsp::next_fast_size(std::max(least_rate_hz / bin_hz(), 16.0));
    dsp::fft& inverse = plan(size, dsp::fft::direction::inverse);
    const auto half = static_cast<float>(wanted.width_hz() / 2 / bin_hz());
    const auto edge = static_cast<float>(2 * half * edge_share);
    const auto reach = std::min<ptrdiff_t>(half + edge / 2, std::min(size, d_bins.size()) / 2 - 1);
    const ptrdiff_t centre = std::lround(wanted.centre_hz() / bin_hz());
    sample* chosen = inverse.input();
    std::fill_n(chosen, size, 0);
    for (ptrdiff_t bin = -reach; bin <= reach; ++bin)
        chosen[dsp::wrapped(bin, size)] = d_bins[dsp::wrapped(centre + bin, d_bins.size())] *
                                          std::min(0.5f + (half - std::abs(bin)) / edge, 1.0f);
    const sample* samples = inverse.execute();
    return {{samples, samples + d_count * size / d_bins.size()}, size * bin_hz()};
}

std::pair<float, double> excerpt::power_and_centre_hz(const span& wanted) const
{
    double power = 1e-30, moment = power * wanted.centre_hz() / bin_hz();
    const ptrdiff_t first = std::lround(wanted.low_hz / bin_hz());
    const ptrdiff_t count = std::min<double>(wanted.width_hz() / bin_hz(), d_bins.size());
    for (ptrdiff_t bin = first; bin < first + count; ++bin) {
        const float here = std::norm(d_bins[dsp::wrapped(bin, d_bins.size())]);
        power += here;
        moment += here * bin;
    }
    return {power, moment / power * bin_hz()};
}

float excerpt::line_share() const
{
    std::vector<float> levels(d_bins.size());
    std::transform(d_bins.begin(), d_bins.end(), levels.begin(),
                   [](sample bin) { return std::norm(bin); });
    divide_by_surroundings(levels);
    float sum = 0;
    for (size_t n = 0; n < levels.size(); ++n)
        sum += levels[n] > line_contrast ? std::norm(d_bins[n]) : 0;
    return sum / (dsp::energy_of(d_bins.data(), d_bins.size()) + 1e-30f);
}

void excerpt::clip_positive_lines()
{
    std::vector<float> levels(d_bins.size() / 2);
    for (size_t n = 0; n < levels.size(); ++n)
        levels[n] = std::norm(d_bins[n]);
    divide_by_surroundings(levels);
    for (size_t n = 0; n < levels.size(); ++n)
        if (levels[n] > line_contrast)
            d_bins[n] /= std::sqrt(levels[n]);
}

} // namespace gr::skystation::spectrum
