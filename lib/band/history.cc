// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/history.h"

namespace gr::skystation::band {
namespace {

constexpr double most_kept_samples = 1e6;

} // namespace

history::history(double rate_hz, double start_s, double centre_hz)
    : d_rate_hz(rate_hz), d_start_s(start_s), d_course{{start_s, centre_hz}}
{
}

void history::settle(double centre_hz)
{
    d_course.push_back({end_s(), centre_hz});
    if (d_course.front().time_s < end_s() - 2 * kept_s)
        d_course.pop_front();
    // The rest is moved only once there are enough old samples to be worth it.
    const auto kept = static_cast<size_t>(std::min(kept_s * d_rate_hz, most_kept_samples));
    if (d_samples.size() > kept + kept / 2) {
        d_first += d_samples.size() - kept;
        d_samples.erase(d_samples.begin(), d_samples.end() - kept);
    }
}

int64_t history::position_at(double time_s) const
{
    return std::llround(std::clamp<double>((time_s - d_start_s) * d_rate_hz, begin(), end()));
}

spectrum::series history::copy(const spectrum::interval& when) const
{
    const int64_t first = position_at(when.begin_s);
    return {{at(first), at(std::max(first, position_at(when.end_s)))}, d_rate_hz};
}

double history::centre_hz_at(double time_s) const
{
    const auto later =
        std::partition_point(d_course.begin(), d_course.end(),
                             [&](const waypoint& one) { return one.time_s <= time_s; });
    if (later == d_course.begin() || later == d_course.end())
        return (later == d_course.end() ? d_course.back() : d_course.front()).centre_hz;
    const waypoint& earlier = later[-1];
    const double share = (time_s - earlier.time_s) / (later->time_s - earlier.time_s);
    return earlier.centre_hz + share * (later->centre_hz - earlier.centre_hz);
}

} // namespace gr::skystation::band
