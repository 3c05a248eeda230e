// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/clock.h"

#include "dsp/vectorised.h"
#include "modems/fsk/eye.h"

namespace gr::skystation::fsk {
namespace {

using dsp::sample;

constexpr int group_bits = 4;
constexpr int span_groups = 4; // the phase is measured once in this many
constexpr int span_bits = span_groups * group_bits;
constexpr int group_points = group_bits * grid_per_bit;
constexpr float nominal_rate_llr = 3;
//! The phase is averaged until the line stands about this far above its noise.
constexpr float wanted_strength = 60;
constexpr float sure_strength = 25;
constexpr float evidence_kept = 0.7f; // from one window to the next
constexpr size_t part_groups = 64;
constexpr float part_penalty = 2; // noise has more chances among several parts

//! The waveform's component at the nominal bit rate, for each group of bits.
SKYSTATION_VECTORISED
std::vector<sample> clock_component(const std::vector<float>& peaks)
{
    std::vector<sample> groups(peaks.size() / group_points);
    // The outermost groups stay empty: the waveforms are not defined up to the window's ends.
    for (size_t g = 1; g + 1 < groups.size(); ++g)
        for (size_t j = g * group_points; j < (g + 1) * group_points; j += grid_per_bit)
            groups[g] += sample(peaks[j] - peaks[j + 2], peaks[j + 3] - peaks[j + 1]);
    return groups;
}

//! Sums over `reach` neighbours on each side.
template <class T>
std::vector<T> moving_sum(const std::vector<T>& values, int reach)
{
    const int count = static_cast<int>(values.size());
    std::vector<T> total(count + 1), sums(count);
    for (int n = 0; n < count; ++n)
        total[n + 1] = total[n] + values[n];
    for (int n = 0; n < count; ++n)
        sums[n] = total[std::min(n + reach + 1, count)] - total[std::max(n - reach, 0)];
    return sums;
}

//! Evens out the level, since the noise between bursts can be far louder than they are.
void level(std::vector<sample>& groups)
{
    std::vector<double> power(groups.size());
    for (size_t g = 0; g < groups.size(); ++g)
        power[g] = std::norm(std::complex<double>(groups[g]));
    const std::vector<double> nearby = moving_sum(power, 3);
    for (size_t g = 0; g < groups.size(); ++g)
        groups[g] *= static_cast<float>(1 / std::sqrt(std::max({nearby[g], power[g], 1e-60})));
}

//! The clock's count at the start of each span, and at the end; bits are centred where it is whole.
std::vector<double> clock_counts(const std::vector<sample>& groups, double cycles_per_group,
                                 int reach)
{
    const sample turn = dsp::phasor(-cycles_per_group);
    sample back = dsp::phasor(-cycles_per_group / 2);
    std::vector<sample> spans(groups.size() / span_groups + 1);
    for (size_t g = 0; g < groups.size(); ++g, back *= turn)
        spans[(g + span_groups / 2) / span_groups] += groups[g] * back;
    spans = moving_sum(moving_sum(spans, reach), reach);
    std::vector<double> counts(spans.size());
    double phase = 0;
    for (size_t n = 0; n < spans.size(); ++n) {
        const double change = std::arg(spans[n]) / dsp::two_pi - phase;
        phase += change - std::nearbyint(change);
        counts[n] = n * span_groups * (group_bits + cycles_per_group) + phase;
    }
    return counts;
}

std::vector<float> whole_count_times(const std::vector<double>& counts)
{
    constexpr int margin_bits = 3;
    const double last = std::floor(counts.back()) - margin_bits;
    double count = std::ceil(counts[0]) + margin_bits;
    std::vector<float> times(static_cast<size_t>(last - count));
    auto time = times.begin();
    for (size_t n = 0; n + 1 < counts.size(); ++n) {
        const double bit = span_bits / (counts[n + 1] - counts[n]);
        for (const double end = std::min(counts[n + 1], last); count < end; ++count)
            *time++ = static_cast<float>(n * span_bits + (count - counts[n]) * bit);
    }
    return times;
}

} // namespace

clock_finder::clock_finder(const window_shape& shape)
    : d_shape(shape),
      d_whole(dsp::next_power_of_two(4.0 * shape.bits / group_bits), group_bits, nominal_rate_llr),
      d_part(2 * part_groups, group_bits, nominal_rate_llr)
{
}

//! A burst that fills little of the window shows better in a part of it.
std::pair<dsp::clock_line_estimator::line, size_t>
clock_finder::strongest_line(const std::vector<sample>& groups)
{
    std::vector<sample> tapered = groups;
    for (size_t g = 0; g < groups.size(); ++g)
        tapered[g] *= d_shape.taper(g * group_bits);
    std::vector<float> evidence;
    std::pair best{d_whole.find(tapered.data(), tapered.size(), evidence), groups.size()};
    if (best.first.strength > sure_strength)
        return best;
    for (size_t first = (d_shape.block_begin / group_bits - part_groups * 3 / 4);
         first + part_groups <= groups.size(); first += part_groups / 2) {
        auto part = d_part.find(&groups[first], part_groups, evidence = {});
        part.strength -= part_penalty;
        if (part.strength > best.first.strength)
            best = {part, part_groups};
    }
    return best;
}

bit_clock clock_finder::find(const std::vector<float>& peaks)
{
    std::vector<sample> groups = clock_component(peaks);
    level(groups);
    const auto [found, measured_groups] = strongest_line(groups);
    // Two moving sums of this reach average about three times as many groups.
    const float groups_needed = measured_groups * wanted_strength / (found.strength + 1);
    const int reach = std::clamp(static_cast<int>(groups_needed / 3 / span_groups), 3, 16);
    return {whole_count_times(clock_counts(groups, found.cycles_per_group, reach)), found.strength};
}

bit_clock clock_finder::follow(const std::vector<float>& peaks, std::vector<float>& evidence)
{
    std::vector<sample> groups = clock_component(peaks);
    level(groups);
    for (float& gathered : evidence)
        gathered *= evidence_kept;
    if (!evidence.empty())
        evidence[evidence.size() / 2] += nominal_rate_llr / 3;
    const auto found = d_whole.find(groups.data(), groups.size(), evidence);
    const float groups_needed = groups.size() * wanted_strength / (found.strength + 1);
    const int reach = std::clamp(static_cast<int>(groups_needed / 3 / span_groups), 8, 28);
    return {whole_count_times(clock_counts(groups, found.cycles_per_group, reach)), found.strength};
}

// The edges are soft because FM noise rises with frequency.
SKYSTATION_VECTORISED
std::vector<float> smooth(const float* waveform, size_t count)
{
    std::vector<float> levels(count);
    for (size_t j = 3; j < count - 3; ++j)
        levels[j] = 0.25f * waveform[j] + 0.21f * (waveform[j - 1] + waveform[j + 1]) +
                    0.125f * (waveform[j - 2] + waveform[j + 2]) +
                    0.04f * (waveform[j - 3] + waveform[j + 3]);
    return levels;
}

SKYSTATION_VECTORISED
std::vector<float> excursion(const std::vector<float>& levels)
{
    constexpr size_t cell_points = chunk_bits * grid_per_bit;
    std::vector<float> peaks(levels.size());
    for (size_t first = 0; first < levels.size(); first += cell_points) {
        const float middle = middle_of_jumps(&levels[first], cell_points, grid_per_bit / 2);
        for (size_t j = first; j < first + cell_points; ++j)
            peaks[j] = std::abs(levels[j] - middle);
    }
    return peaks;
}

SKYSTATION_VECTORISED
std::vector<float> sample_at(const std::vector<float>& waveform, const std::vector<float>& times,
                             float shift)
{
    std::vector<float> values(times.size());
    for (size_t k = 0; k < times.size(); ++k) {
        const float place = (times[k] + shift) * grid_per_bit;
        const int j = static_cast<int>(place);
        values[k] = waveform[j] + (place - j) * (waveform[j + 1] - waveform[j]);
    }
    return values;
}

} // namespace gr::skystation::fsk
