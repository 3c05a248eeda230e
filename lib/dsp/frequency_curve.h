// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::skystation::dsp {

//! Frequency against time: straight between its knots, level beyond them, and 0 without any.
class frequency_curve {
public:
    frequency_curve() = default;
    frequency_curve(std::vector<double> times_s, std::vector<double> values_hz);

    bool covers(double from_s, double until_s) const;
    // These take a time in two parts, because the rounding of Unix times would add up in a phase.
    double at_hz(double time_s, double later_s = 0) const;
    double mean_hz(double from_s, double duration_s) const;

private:
    std::vector<double> d_times_s;
    std::vector<double> d_values_hz;
};

} // namespace gr::skystation::dsp
