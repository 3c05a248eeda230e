// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/schedule.h"

#include "band/history.h"

#include <utility>

namespace gr::skystation::band {
namespace {

constexpr int patience = 3; // So many failures cost nothing.
constexpr double first_rest_s = 0.5;
constexpr float fading_per_row = 0.9f;

} // namespace

void schedule::note_burst(const situation& now)
{
    if (now.burst.end_s <= (d_bursts.empty() ? d_taken_s : d_bursts.back().burst.end_s))
        return;
    situation latest = now;
    latest.burst.begin_s = std::max(now.burst.begin_s, d_taken_s);
    if (!d_bursts.empty() && now.burst.begin_s <= d_bursts.back().burst.end_s) {
        latest.burst.begin_s = d_bursts.back().burst.begin_s;
        // A burst counts as strong if any of it lately was.
        latest.snr = std::max(now.snr, fading_per_row * d_bursts.back().snr);
        d_bursts.pop_back();
    }
    d_bursts.push_back(std::move(latest));
}

void schedule::note(const explanation& given)
{
    const auto later = std::partition_point(
        d_explanations.begin(), d_explanations.end(),
        [&](const explanation& one) { return one.when.begin_s <= given.when.begin_s; });
    d_explanations.insert(later, given);
    while (d_explanations.front().when.end_s < given.when.end_s - history::kept_s)
        d_explanations.pop_front();
}

bool schedule::has_frame(const interval& when) const
{
    return std::any_of(d_explanations.rbegin(), d_explanations.rend(), [&](const explanation& one) {
        return one.is_frame && one.when.covers(when);
    });
}

bool schedule::has_frame_within(const interval& when) const
{
    return std::any_of(d_explanations.rbegin(), d_explanations.rend(), [&](const explanation& one) {
        return one.is_frame && one.when.overlap_s(when) > 0.01 * when.duration_s();
    });
}

std::optional<stretch> schedule::next(double now_s, double settled_s, double longest_s)
{
    auto following = d_explanations.begin();
    for (;; d_bursts.pop_front()) {
        if (d_bursts.empty())
            return {};
        interval& burst = d_bursts.front().burst;
        if (burst.begin_s > d_taken_s) {
            d_taken_s = d_since_s = burst.begin_s;
            d_follows_frame = false;
        }
        for (; following != d_explanations.end() && following->when.begin_s <= d_taken_s;
             ++following)
            if (following->when.end_s > d_taken_s) {
                d_taken_s = d_since_s = following->when.end_s;
                d_follows_frame = following->is_frame;
            }
        burst.begin_s = d_taken_s;
        if (burst.duration_s() > 0)
            break;
    }

    interval& burst = d_bursts.front().burst;
    const bool is_met = following != d_explanations.end() && following->when.begin_s < burst.end_s;
    stretch taken{{burst.begin_s, is_met ? following->when.begin_s : burst.end_s},
                  d_since_s,
                  is_met || burst.end_s < now_s,
                  d_follows_frame || (is_met && following->is_frame),
                  d_bursts.front()};
    // A closed stretch may be longer by a third, so that it leaves no scrap.
    if (taken.when.duration_s() > (taken.is_closed ? 4 * longest_s / 3 : longest_s))
        taken = {{burst.begin_s, burst.begin_s + longest_s}, d_since_s, false, false, taken.look};
    else if (!taken.is_closed)
        return {};
    if (taken.when.end_s > settled_s)
        return {};
    d_taken_s = burst.begin_s = taken.when.end_s;
    return taken;
}

bool budget::is_spent() const { return d_failures >= patience; }

void budget::note_failure(const interval& tried)
{
    ++d_failures;
    if (is_spent()) {
        const double rest_s = std::ldexp(first_rest_s, std::min(d_failures - patience, 20));
        d_rest_until_s = tried.end_s + std::min(rest_s, d_longest_rest_s);
    }
}

} // namespace gr::skystation::band
