// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/frequency_curve.h"

#include "dsp/numbers.h"

namespace gr::skystation::dsp {

frequency_curve::frequency_curve(std::vector<double> times_s, std::vector<double> values_hz)
    : d_times_s(std::move(times_s)), d_values_hz(std::move(values_hz))
{
    require(d_times_s.size() == d_values_hz.size(), "a curve needs one frequency for each time");
    for (size_t n = 0; n < d_times_s.size(); ++n) {
        require(std::isfinite(d_times_s[n]) && std::isfinite(d_values_hz[n]),
                "point " + std::to_string(n) + " of the curve is not finite");
        require(n == 0 || d_times_s[n] > d_times_s[n - 1],
                "the curve's times must rise, but point " + std::to_string(n) + " does not");
    }
}

bool frequency_curve::covers(double from_s, double until_s) const
{
    return !d_times_s.empty() && from_s >= d_times_s.front() && until_s <= d_times_s.back();
}

double frequency_curve::at_hz(double time_s, double later_s) const
{
    if (d_times_s.empty())
        return 0;
    const size_t n =
        std::upper_bound(d_times_s.begin(), d_times_s.end(), time_s + later_s) - d_times_s.begin();
    if (n == 0 || n == d_times_s.size())
        return n ? d_values_hz.back() : d_values_hz.front();
    const double share = (time_s - d_times_s[n - 1] + later_s) / (d_times_s[n] - d_times_s[n - 1]);
    return d_values_hz[n - 1] + share * (d_values_hz[n] - d_values_hz[n - 1]);
}

double frequency_curve::mean_hz(double from_s, double duration_s) const
{
    double turns = 0, done_s = 0;
    auto knot = std::upper_bound(d_times_s.begin(), d_times_s.end(), from_s);
    while (done_s < duration_s) {
        const double next_s =
            knot == d_times_s.end() ? duration_s : std::min(*knot++ - from_s, duration_s);
        turns += (next_s - done_s) * at_hz(from_s, (done_s + next_s) / 2);
        done_s = next_s;
    }
    return turns / duration_s;
}

} // namespace gr::skystation::dsp
