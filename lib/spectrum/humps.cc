// SPDX-License-Identifier: GPL-3.0-or-later
#include "spectrum/humps.h"

#include "spectrum/noise_floor.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::skystation::spectrum {
namespace {

//! Noise passes this once in a thousand million tries; a wide band makes a million a second.
constexpr double detection_sigmas = 6;
constexpr float reference_error = 1.1f;    // allowed for in the noise floor
constexpr float least_level = 1.25f;       // 6 dB below the noise; a passband ripples as much
constexpr float least_line_over_flank = 5; // a signal six bins wide stays below 3
constexpr ptrdiff_t line_bins = 2;         // on each side: the Hann window's main lobe
constexpr ptrdiff_t flank_bins = 4;
constexpr ptrdiff_t narrowest_bins = 4;
constexpr size_t most_humps = 256;

// Where a hump ends, as a share of its excess over the noise.
constexpr float strong_edge = 0.06f, weak_edge = 0.4f;
constexpr double edge_sigmas = 2.5;
constexpr float least_valley = 0.7f; // of a hump's level, between it and a stronger one
constexpr float like_levels = 6;     // the greatest ratio within a group
// Beyond one channel, two humps are more often neighbours. Those of FSK are level, and close.
constexpr float tone_levels = 2.2f, most_tone_gap_widths = 3;

double independent(double averages, double bins) { return averages * (bins + 0.94) / 1.94; }

struct stretch {
    ptrdiff_t begin, end;

    ptrdiff_t size() const { return end - begin; }
};

//! Peels humps off a spectrum. Each grows from the boxcar that stands highest above its detection
//! threshold: the top of a strong signal, or the whole of a weak one, but never two neighbours.
class hump_finder {
public:
    hump_finder(const std::vector<float>& powers, const std::vector<float>& reference,
                double averages)
        : d_size(static_cast<ptrdiff_t>(powers.size())), d_averages(averages), d_sums(d_size + 1)
    {
        for (ptrdiff_t n = 0; n < d_size; ++n)
            d_sums[n + 1] = d_sums[n] + powers[n] / reference[n];
    }

    std::vector<hump> find()
    {
        std::vector<hump> found;
        for (const auto& [clarity, seed] : seeds()) {
            const stretch room = room_around(seed);
            if (room.size() == 0)
                continue;
            const stretch body = grow(seed, room);
            if (!is_skirt(body, room))
                found.push_back(describe(body));
            d_claimed.push_back(with_skirts(body, room));
            if (d_claimed.size() == most_humps)
                break;
        }
        return found;
    }

private:
    float mean(ptrdiff_t begin, ptrdiff_t end) const
    {
        begin = std::clamp<ptrdiff_t>(begin, 0, d_size - 1);
        end = std::clamp(end, begin + 1, d_size);
        return static_cast<float>((d_sums[end] - d_sums[begin]) / (end - begin));
    }

    float quantile(ptrdiff_t bins, double sigmas) const
    {
        return noise_quantile(independent(d_averages, bins), sigmas);
    }

    std::vector<std::pair<float, stretch>> seeds() const
    {
        std::vector<std::pair<float, stretch>> all;
        for (ptrdiff_t width = narrowest_bins; width <= d_size / 2; width *= 2) {
            const double threshold =
                width * std::max(least_level, reference_error * quantile(width, detection_sigmas));
            const ptrdiff_t step = std::max<ptrdiff_t>(2, width / 4);
            for (ptrdiff_t first = 0; first + width <= d_size; first += step)
                if (const double sum = d_sums[first + width] - d_sums[first]; sum > threshold)
                    all.push_back({static_cast<float>(sum / threshold), {first, first + width}});
        }
        std::sort(all.begin(), all.end(),
                  [](const auto& one, const auto& other) { return one.first > other.first; });
        return all;
    }

    //! Empty if part of the seed is taken.
    stretch room_around(const stretch& seed) const
    {
        stretch room{0, d_size};
        for (const stretch& taken : d_claimed) {
            if (taken.end <= seed.begin)
                room.begin = std::max(room.begin, taken.end);
            else if (taken.begin >= seed.end)
                room.end = std::min(room.end, taken.begin);
            else
                return {0, 0};
        }
        return room;
    }

    static ptrdiff_t smoothing(const stretch& body) { return 1 + body.size() / 10; } // each side

    //! The smoothing widens with the hump, and so bridges the dips that are narrow beside it.
    stretch grow(stretch body, const stretch& room) const
    {
        for (ptrdiff_t before = 0; body.size() > before;) {
            before = body.size();
            const ptrdiff_t reach = smoothing(body);
            const float excess = mean(body.begin, body.end) - 1;
            const float noise = quantile(2 * reach + 1, edge_sigmas) - 1;
            const float edge = 1 + std::clamp(noise, strong_edge * excess, weak_edge * excess);
            const auto is_inside = [&](ptrdiff_t bin) {
                return mean(bin - reach, bin + reach + 1) > edge;
            };
            while (body.begin > room.begin && is_inside(body.begin - 1 - reach / 2))
                --body.begin;
            while (body.end < room.end && is_inside(body.end + reach / 2))
                ++body.end;
        }
        return body;
    }

    //! Whether it only leans against a stronger hump.
    bool is_skirt(const stretch& body, const stretch& room) const
    {
        const ptrdiff_t step = 2 * smoothing(body);
        const float valley = least_valley * mean(body.begin, body.end);
        return (body.begin == room.begin && room.begin > 0 &&
                mean(body.begin, body.begin + step) > valley) ||
               (body.end == room.end && room.end < d_size &&
                mean(body.end - step, body.end) > valley);
    }

    stretch with_skirts(stretch body, const stretch& room) const
    {
        const ptrdiff_t step = smoothing(body) + 1;
        const float noise = quantile(step, edge_sigmas);
        const auto falls = [&](ptrdiff_t first, ptrdiff_t onward) {
            const float level = mean(first, first + step);
            return level > noise && mean(first + onward, first + onward + step) < level;
        };
        while (body.begin - step >= room.begin && falls(body.begin - step, -step))
            body.begin -= step;
        while (body.end + step <= room.end && falls(body.end, step))
            body.end += step;
        return body;
    }

    //! The centre is that of the amplitude, which the data in a signal move less than its power's.
    hump describe(const stretch& body) const
    {
        double total = 0, moment = 0;
        for (ptrdiff_t n = body.begin; n < body.end; ++n) {
            const double weight = std::sqrt(std::max(d_sums[n + 1] - d_sums[n], 1.0)) - 0.99;
            total += weight;
            moment += weight * n;
        }
        return {moment / total, static_cast<double>(body.size()), mean(body.begin, body.end)};
    }

    ptrdiff_t d_size;
    double d_averages;
    std::vector<double> d_sums; // of the levels before each bin
    std::vector<stretch> d_claimed;
};

} // namespace

std::vector<line> take_lines(std::vector<float>& powers, double averages)
{
    const auto size = static_cast<ptrdiff_t>(powers.size());
    const auto at = [&](ptrdiff_t bin) -> float& { return powers[(bin + size) % size]; };
    const auto flank = [&](ptrdiff_t first, ptrdiff_t way) {
        float sum = 0;
        for (ptrdiff_t n = 0; n < flank_bins; ++n)
            sum += at(first + n * way);
        return sum / flank_bins;
    };
    const float least = std::max(least_line_over_flank, noise_quantile(averages, detection_sigmas));
    std::vector<line> lines;
    for (ptrdiff_t bin = line_bins + 1; bin + line_bins + 1 < size; ++bin) {
        const float peak = powers[bin];
        if (!(2 * peak > least * (powers[bin - line_bins - 1] + powers[bin + line_bins + 1])) ||
            peak < powers[bin - 1] || peak < powers[bin + 1] ||
            peak < least * std::max(flank(bin - line_bins - 1, -1), flank(bin + line_bins + 1, 1)))
            continue;
        const double below = std::sqrt(powers[bin - 1]), above = std::sqrt(powers[bin + 1]);
        lines.push_back({bin + 2 * (above - below) / (below + 2 * std::sqrt(peak) + above), peak});

        ptrdiff_t reach = line_bins + 1; // a strong line has skirts
        while (reach < size / 8 && at(bin - reach) + at(bin + reach) >
                                       2 * (flank(bin - reach - 2, -1) + flank(bin + reach + 2, 1)))
            ++reach;
        const float left = flank(bin - reach, -1), right = flank(bin + reach, 1);
        for (ptrdiff_t n = 1 - reach; n < reach; ++n)
            at(bin + n) = std::min(at(bin + n), left + (right - left) * (n + reach) / (2 * reach));
    }
    return lines;
}

std::vector<hump> find_humps(const std::vector<float>& powers, const std::vector<float>& reference,
                             double averages)
{
    return hump_finder(powers, reference, averages).find();
}

// The nearest two merge first, so that each of two neighbours finds its own other half.
void add_groups(std::vector<hump>& humps, double channel_bins, double widest_bins)
{
    const auto low = [](const hump& one) { return one.centre_bin - one.width_bins / 2; };
    const auto high = [](const hump& one) { return one.centre_bin + one.width_bins / 2; };
    std::vector<hump> clusters = humps;
    std::sort(clusters.begin(), clusters.end(),
              [](const hump& one, const hump& other) { return one.centre_bin < other.centre_bin; });
    for (;;) {
        size_t first = 0, last = 0;
        double least_gap = widest_bins;
        for (size_t a = 0; a < clusters.size(); ++a)
            for (size_t b = a + 1;
                 b < clusters.size() && high(clusters[b]) - low(clusters[a]) <= widest_bins; ++b) {
                const auto [weaker, stronger] = std::minmax(clusters[a].level, clusters[b].level);
                const double gap = low(clusters[b]) - high(clusters[a]);
                const double narrower = std::min(clusters[a].width_bins, clusters[b].width_bins);
                const bool are_alike =
                    high(clusters[b]) - low(clusters[a]) <= channel_bins
                        ? stronger < like_levels * weaker
                        : stronger < tone_levels * weaker && gap < most_tone_gap_widths * narrower;
                if (are_alike && gap < least_gap)
                    first = a, last = b, least_gap = gap;
            }
        if (first == last)
            break;
        const double begin = low(clusters[first]), end = high(clusters[last]);
        clusters[first] = {(begin + end) / 2, end - begin,
                           std::max(clusters[first].level, clusters[last].level), true};
        clusters.erase(clusters.begin() + first + 1, clusters.begin() + last + 1);
    }
    std::copy_if(clusters.begin(), clusters.end(), std::back_inserter(humps),
                 [](const hump& one) { return one.is_group; });
}

} // namespace gr::skystation::spectrum
