// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <stdexcept>
#include <string>

namespace gr::skystation::dsp {

using sample = std::complex<float>;

constexpr double pi = 3.14159265358979323846;
constexpr double two_pi = 2 * pi;

inline double to_db(double power_ratio) { return 10 * std::log10(std::max(power_ratio, 1e-30)); }
inline double from_db(double db) { return std::pow(10.0, db / 10); }

//! The point on the unit circle after `turns` whole or part turns.
inline sample phasor(double turns)
{
    return std::polar(1.0f, static_cast<float>(two_pi * (turns - std::nearbyint(turns))));
}

//! Rejects a parameter. Write the condition so that NaN fails it.
inline void require(bool condition, const std::string& otherwise)
{
    if (!condition)
        throw std::invalid_argument(otherwise);
}

inline void require_sample_rate(double sample_rate_hz, double least_hz)
{
    require(sample_rate_hz >= least_hz, "this signal needs a sample rate of at least " +
                                            std::to_string(std::llround(least_hz)) + " Hz");
}

} // namespace gr::skystation::dsp
