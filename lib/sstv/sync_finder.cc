// SPDX-License-Identifier: GPL-3.0-or-later
#include "sstv/sync_finder.h"

#include "dsp/power.h"

#include <numeric>

namespace gr::skystation::sstv {
namespace {

constexpr int bins = sync_finder::bins;
constexpr size_t window = 20, hop = 10; // The window is as long as the shortest pulse.
constexpr double step_ms = 1e3 * hop / baseband_rate_hz, bin_hz = baseband_rate_hz / bins;
// A chance tone adds `fading_per_line` at most, so the contrast takes several pulses in step.
constexpr float least_contrast = 0.17f, least_deviations = 6, most_rival_share = 0.5f;
constexpr double most_mistuning_hz = 260;
constexpr int nearest_picture_bin = 2, farthest_picture_bin = 9; // They count from the pulses.
constexpr float least_picture_share = 0.3f;

double hz_of(double bin) { return (bin - bins / 2) * bin_hz; }

//! A line begins with this step.
int64_t first_step(const mode& kind, int64_t line)
{
    return std::llround(line * kind.line_ms / step_ms);
}

//! The share of the power that lies where a picture would, above or below the pulses.
float picture_share(const sync_finder::spectrum& means, int bin, int side)
{
    float sum = 0;
    for (int away = nearest_picture_bin; away <= farthest_picture_bin; ++away)
        if (const int there = bin + side * away; there >= 0 && there < bins)
            sum += means[there];
    return sum * window / bins;
}

struct pulse {
    double place;
    float contrast;
};

//! The pulse in one bin of a fold, if it is as short as it should be and has no rival.
std::optional<pulse> lone_pulse(const std::vector<sync_finder::spectrum>& fold, int bin,
                                size_t length)
{
    const size_t size = fold.size();
    std::vector<float> levels(size);
    for (size_t place = 0; place < size; ++place)
        for (size_t n = 0; n < length; ++n)
            levels[place] += fold[(place + n) % size][bin] / length;
    const size_t peak = std::max_element(levels.begin(), levels.end()) - levels.begin();
    std::rotate(levels.begin(), levels.begin() + peak, levels.end());

    const auto begin = levels.begin() + length + 2, end = levels.end() - length - 1;
    const float mean = std::accumulate(begin, end, 0.0f) / (end - begin);
    const float variance = dsp::energy_of(&*begin, end - begin) / (end - begin) - mean * mean;
    const float contrast = levels[0] - mean;
    if (contrast < least_contrast ||
        contrast * contrast < least_deviations * least_deviations * variance ||
        *std::max_element(begin, end) - mean > most_rival_share * contrast)
        return {};
    return pulse{peak + (length - 1) / 2.0, contrast};
}

} // namespace

sync_finder::sync_finder(bool is_tuned) : d_is_tuned(is_tuned), d_transform(bins)
{
    for (size_t n = 0; n < modes.size(); ++n)
        d_folds[n].resize(static_cast<size_t>(modes[n].line_ms / step_ms));
    std::fill_n(d_transform.input(), bins, 0);
}

void sync_finder::push(const dsp::sample* samples, size_t count)
{
    d_held.insert(d_held.end(), samples, samples + count);
    size_t first = 0;
    for (; first + window <= d_held.size(); first += hop) {
        std::copy_n(&d_held[first], window, d_transform.input());
        const dsp::sample* tones = d_transform.execute();
        spectrum shares;
        float total = 0;
        for (int bin = 0; bin < bins; ++bin)
            total += shares[bin] = std::norm(tones[bin ^ (bins / 2)]);
        if (std::isnormal(total))
            for (float& share : shares)
                share = share / total * (float{bins} / window);
        else
            shares.fill(1.0f / window);
        fold(shares);
    }
    d_held.erase(d_held.begin(), d_held.begin() + first);
}

void sync_finder::fold(const spectrum& shares)
{
    ++d_steps;
    for (size_t n = 0; n < modes.size(); ++n) {
        const size_t place = d_places[n]++;
        if (place < d_folds[n].size()) {
            spectrum& folded = d_folds[n][place];
#pragma omp simd
            for (int bin = 0; bin < bins; ++bin)
                folded[bin] += fading_per_line * (shares[bin] - folded[bin]);
        }
        if (place + 1 >= d_folds[n].size() && d_steps == first_step(modes[n], d_lines[n] + 1)) {
            ++d_lines[n];
            d_places[n] = 0;
        }
    }
}

std::optional<sighting> sync_finder::look() const
{
    std::optional<sighting> best;
    for (size_t n = 0; n < modes.size(); ++n)
        if (const auto seen = look_for(n); seen && (!best || seen->contrast > best->contrast))
            best = seen;
    return best;
}

std::optional<sighting> sync_finder::look_for(size_t index) const
{
    const mode& kind = modes[index];
    const std::vector<spectrum>& fold = d_folds[index];
    spectrum means{}, peaks{};
    for (const spectrum& shares : fold)
#pragma omp simd
        for (int bin = 0; bin < bins; ++bin) {
            means[bin] += shares[bin];
            peaks[bin] = peaks[bin] > shares[bin] ? peaks[bin] : shares[bin];
        }
    for (float& mean : means)
        mean /= fold.size();
    const float filled = std::accumulate(means.begin(), means.end(), 0.0f) * window / bins;

    const auto length = static_cast<size_t>(std::max(std::round(kind.sync_ms / step_ms) - 1, 1.0));
    std::optional<sighting> best;
    float most_room = 0;
    for (int bin = 0; bin < bins; ++bin) {
        if (peaks[bin] - means[bin] < least_contrast ||
            (d_is_tuned && std::abs(hz_of(bin) + grey_hz - sync_hz) > most_mistuning_hz))
            continue;
        const float above = picture_share(means, bin, 1), below = picture_share(means, bin, -1);
        const bool is_mirrored = !d_is_tuned && below > above;
        if ((is_mirrored ? below : above) < least_picture_share * filled)
            continue;
        const auto found = lone_pulse(fold, bin, length);
        // A stripe in the picture makes pulses too, but the sync tone is the outermost.
        const float room = found ? found->contrast * std::abs(above - below) : 0;
        if (room > most_room) {
            most_room = room;
            const double step = first_step(kind, d_lines[index] - 1) + found->place;
            best = {index, (step * hop + window / 2) / baseband_rate_hz, hz_of(bin), is_mirrored,
                    found->contrast};
        }
    }
    return best;
}

} // namespace gr::skystation::sstv
