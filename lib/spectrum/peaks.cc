// SPDX-License-Identifier: GPL-3.0-or-later
#include "spectrum/peaks.h"

#include "dsp/vectorised.h"
#include "spectrum/ranges.h"

#include <numeric>
#include <optional>
#include <utility>

namespace gr::skystation::spectrum {
namespace {

//! Noise passes this about once in ten million tries, and a wide band makes a million a second.
constexpr double detection_sigmas = 5;
constexpr float least_contrast = 1.25f; // A radio's passband ripples almost as much.
constexpr ptrdiff_t main_lobe_bins = 3; // They are on each side of a line.
constexpr double line_bins = 9;         // A slow signal as wide as this may pass for a line.
constexpr ptrdiff_t core_cells = 3, flank_cells = 4;
constexpr float outside_share = 0.01f; // This much of a band's power lies beyond each edge.
constexpr float least_filling = 0.06f; // A band's lower quartile has this share of its mean.
constexpr double like_powers = 3, most_pair_widths = 6;

//! The standard deviation of the logarithm of the mean of so many bins of noise.
double log_sigma(double averages, double bins)
{
    return 1 / std::sqrt(averages * (bins + 1.6) / 2.6);
}

//! A spectrum in cells of one width. It wraps round, as IQ does.
struct cells {
    std::vector<float> levels;
    ptrdiff_t bins;

    ptrdiff_t size() const { return levels.size(); }
    float operator[](ptrdiff_t n) const { return levels[n & (size() - 1)]; }
};

SKYSTATION_VECTORISED
cells halved(const cells& fine)
{
    cells coarse{std::vector<float>(fine.size() / 2), 2 * fine.bins};
    for (size_t n = 0; n < coarse.levels.size(); ++n)
        coarse.levels[n] = (fine.levels[2 * n] + fine.levels[2 * n + 1]) / 2;
    return coarse;
}

//! The first cells of the cores whose lowest cell stands `contrast` above a cell on each side.
SKYSTATION_VECTORISED
std::vector<ptrdiff_t> cores_in(const cells& at, float contrast)
{
    std::vector<float> padded(at.levels.end() - flank_cells, at.levels.end());
    padded.insert(padded.end(), at.levels.begin(), at.levels.end());
    padded.insert(padded.end(), at.levels.begin(), at.levels.begin() + core_cells + flank_cells);
    std::vector<float> excess(at.size());
    for (size_t n = 0; n < excess.size(); ++n) {
        const float* cell = &padded[n];
        const auto lower = [](float one, float other) { return one < other ? one : other; };
        const float left = lower(lower(cell[0], cell[1]), lower(cell[2], cell[3]));
        const float right = lower(lower(cell[7], cell[8]), lower(cell[9], cell[10]));
        excess[n] =
            lower(lower(cell[4], cell[5]), cell[6]) - contrast * (left > right ? left : right);
    }
    std::vector<ptrdiff_t> firsts;
    for (size_t n = 0; n < excess.size(); ++n)
        if (excess[n] > 0)
            firsts.push_back(n);
    return firsts;
}

//! The bottom of the first valley on one side that goes below `level`.
ptrdiff_t valley(const cells& at, ptrdiff_t cell, ptrdiff_t way, float level)
{
    while (at[cell] > level)
        cell += way;
    while (at[cell + way] < at[cell])
        cell += way;
    return cell;
}

//! Measures what lies from `first` up to `end`, above a floor that noise passes by `ripple`.
std::optional<peak> measure(const cells& fine, ptrdiff_t first, ptrdiff_t end, float floor,
                            float ripple)
{
    std::vector<double> sums{0};
    for (ptrdiff_t n = first; n < end; ++n)
        sums.push_back(sums.back() + std::max(fine[n] - floor * ripple, 0.0f));
    if (!(sums.back() > 0))
        return {};
    const auto edge = [&](double share) {
        const auto next = std::lower_bound(sums.begin(), sums.end(), share * sums.back());
        return first + (next - sums.begin()) - (*next - share * sums.back()) / (*next - next[-1]);
    };
    const double low = edge(outside_share), high = edge(1 - outside_share);

    double power = 0;
    for (ptrdiff_t n = std::floor(low); n < high; ++n)
        power += (fine[n] - floor) * fine.bins;
    if (!(power > 0))
        return {};
    const double centre_bin = (low + high) / 2 * fine.bins - 0.5, size = fine.size() * fine.bins;
    return peak{peak::shape::band, std::fmod(centre_bin + size, size), (high - low) * fine.bins,
                static_cast<float>(power), floor};
}

//! Whether a band is one signal, and not a row of them with gaps between.
bool is_filled(const peak& band, const cells& fine)
{
    std::vector<float> inside;
    const double first = (band.centre_bin - band.width_bins / 2) / fine.bins;
    for (ptrdiff_t n = std::lround(first); n < first + band.width_bins / fine.bins; ++n)
        inside.push_back(fine[n] - band.floor);
    if (inside.empty())
        return true;
    std::nth_element(inside.begin(), inside.begin() + inside.size() / 4, inside.end());
    return inside[inside.size() / 4] > least_filling * band.power / band.width_bins;
}

bool are_alike(double one, double other, double ratio)
{
    return one < ratio * other && other < ratio * one;
}

bool holds(const peak& outer, const peak& inner)
{
    return std::abs(outer.centre_bin - inner.centre_bin) < outer.width_bins / 2;
}

//! Whether most of a band is another, which comes down to the same floor before a neighbour begins.
bool is_merged(const peak& band, const std::vector<peak>& all)
{
    return std::any_of(all.begin(), all.end(), [&](const peak& inner) {
        const double ratio = band.width_bins / inner.width_bins;
        return holds(band, inner) && ratio > 1.3 && ratio < like_widths &&
               inner.floor < like_powers * band.floor &&
               inner.power > clear_snr * inner.floor * inner.width_bins;
    });
}

} // namespace

std::vector<peak> take_lines(std::vector<float>& powers, double averages)
{
    const auto size = static_cast<ptrdiff_t>(powers.size());
    const auto at = [&](ptrdiff_t bin) -> float& { return powers[bin & (size - 1)]; };
    const auto flank = [&](ptrdiff_t first, ptrdiff_t way) {
        float sum = 0;
        for (ptrdiff_t n = 0; n < flank_cells; ++n)
            sum += at(first + n * way);
        return sum / flank_cells;
    };
    const double sigma = std::hypot(log_sigma(averages, 1), log_sigma(averages, 2 * flank_cells));
    const float contrast = std::max<float>(line_contrast, std::exp(detection_sigmas * sigma));

    std::vector<peak> lines;
    for (ptrdiff_t bin = 0, away = main_lobe_bins + 1; bin < size; ++bin) {
        const float top = powers[bin];
        if (!(4 * top > contrast * (at(bin - away) + at(bin + away))) || top < at(bin - 1) ||
            top < at(bin + 1) ||
            top < contrast * std::max(flank(bin - away, -1), flank(bin + away, 1)))
            continue;
        ptrdiff_t reach = away; // A strong line has skirts.
        while (reach < size / 8 && at(bin - reach) + at(bin + reach) >
                                       2 * (flank(bin - reach - 2, -1) + flank(bin + reach + 2, 1)))
            ++reach;
        const float left = flank(bin - reach, -1), right = flank(bin + reach, 1);
        double power = 0, moment = 0;
        for (ptrdiff_t n = 1 - reach; n < reach; ++n) {
            const float level = left + (right - left) * (n + reach) / (2 * reach);
            const float excess = std::max(at(bin + n) - level, 0.0f);
            power += excess;
            moment += excess * n;
            at(bin + n) = std::min(at(bin + n), level);
        }
        if (power > 0)
            lines.push_back({peak::shape::line, bin + moment / power, line_bins,
                             static_cast<float>(power), (left + right) / 2});
    }
    return lines;
}

// A band from 4 to 8 cells wide has a core of whole cells, and a whole cell in each flank. So cells
// that double in width find every band, and most of them twice.
std::vector<peak> find_bands(const std::vector<float>& powers, double averages)
{
    std::vector<peak> all;
    std::vector<cells> scales{{powers, 1}};
    while (scales.back().size() >= 16) {
        scales.push_back(halved(scales.back()));
        const cells &at = scales.back(), &fine = scales.end()[-2];
        const cells& finest = scales[std::max<ptrdiff_t>(scales.size() - 5, 0)];
        const double sigma = log_sigma(averages, at.bins);
        const float contrast = std::max<float>(least_contrast, std::exp(detection_sigmas * sigma));
        ptrdiff_t last_right = -1;
        for (ptrdiff_t first : cores_in(at, contrast)) {
            const float level = std::min({at[first], at[first + 1], at[first + 2]}) / contrast;
            const ptrdiff_t left = valley(at, first, -1, level),
                            right = valley(at, first, 1, level);
            // The lowest of several cells of noise lies about one deviation below their mean.
            const float floor = std::max(at[left], at[right]) * std::exp(sigma / 2);
            if (std::exchange(last_right, right) != right)
                if (auto found = measure(fine, 2 * left + 1, 2 * right + 1, floor, 1 + 2 * sigma);
                    found && is_filled(*found, finest))
                    all.push_back(*found);
        }
    }

    // Of two like bands the wider stays only if it holds much more, and is not just a weak
    // neighbour.
    const auto merit = [](const peak& one) { return one.power / std::cbrt(one.width_bins); };
    std::sort(all.begin(), all.end(),
              [&](const peak& one, const peak& other) { return merit(one) > merit(other); });
    std::vector<peak> distinct;
    for (const peak& next : all)
        if (!is_merged(next, all) &&
            std::none_of(distinct.begin(), distinct.end(), [&](const peak& stronger) {
                return holds(stronger, next) &&
                       are_alike(stronger.width_bins, next.width_bins, like_widths);
            }))
            distinct.push_back(next);
    return distinct;
}

void add_pairs(std::vector<peak>& peaks, double channel_bins)
{
    std::vector<peak> free;
    for (const peak& one : peaks)
        if (std::none_of(peaks.begin(), peaks.end(), [&](const peak& other) {
                return other.width_bins > one.width_bins && holds(other, one) &&
                       other.power / other.width_bins > other.floor &&
                       other.width_bins < std::max(channel_bins, most_pair_widths * one.width_bins);
            }))
            free.push_back(one);
    std::sort(free.begin(), free.end(),
              [](const peak& one, const peak& other) { return one.centre_bin < other.centre_bin; });

    for (auto lower = free.begin(); lower != free.end(); ++lower) {
        const auto upper = std::find_if(lower + 1, free.end(), [&](const peak& other) {
            return like_powers * other.power > lower->power;
        });
        if (upper == free.end() || !are_alike(lower->power, upper->power, like_powers) ||
            !are_alike(lower->width_bins, upper->width_bins, like_powers))
            continue;
        const double low = lower->centre_bin - lower->width_bins / 2,
                     high = upper->centre_bin + upper->width_bins / 2;
        if (high - low < std::max(channel_bins, most_pair_widths * lower->width_bins))
            peaks.push_back({peak::shape::group, (low + high) / 2, high - low,
                             lower->power + upper->power, std::min(lower->floor, upper->floor)});
    }
}

// The strongest peak that is left gathers those near it which are not negligible beside it.
void add_combs(std::vector<peak>& peaks, double channel_bins)
{
    std::vector<peak> left;
    std::copy_if(peaks.begin(), peaks.end(), std::back_inserter(left), [](const peak& one) {
        return one.kind != peak::shape::group && one.power > one.floor * one.width_bins;
    });
    std::sort(left.begin(), left.end(),
              [](const peak& one, const peak& other) { return one.power > other.power; });
    while (!left.empty()) {
        const peak top = left.front();
        const auto far = std::stable_partition(left.begin(), left.end(), [&](const peak& one) {
            return std::abs(one.centre_bin - top.centre_bin) < 0.6 * channel_bins;
        });
        peak comb{peak::shape::group, 0, 0, 0, top.floor};
        double low = INFINITY, high = -INFINITY;
        int teeth = 0;
        for (auto one = left.begin(); one != far && one->power > outside_share * comb.power; ++one)
            if (std::none_of(left.begin(), one, [&](const peak& it) { return holds(it, *one); })) {
                low = std::min(low, one->centre_bin - one->width_bins / 2);
                high = std::max(high, one->centre_bin + one->width_bins / 2);
                comb.power += one->power;
                comb.floor = std::min(comb.floor, one->floor);
                ++teeth;
            }
        comb.centre_bin = (low + high) / 2;
        comb.width_bins = high - low;
        // The teeth of two neighbours run into one another.
        const bool is_alone = std::none_of(far, left.end(), [&](const peak& one) {
            return std::abs(one.centre_bin - top.centre_bin) < channel_bins &&
                   like_powers * one.power > top.power;
        });
        if (teeth > 2 && is_alone && comb.width_bins > like_widths * top.width_bins)
            peaks.push_back(comb);
        left.erase(left.begin(), far);
    }
}

} // namespace gr::skystation::spectrum
