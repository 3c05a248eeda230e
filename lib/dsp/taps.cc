// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/taps.h"

#include "dsp/numbers.h"

#include <numeric>

namespace gr::skystation::dsp {
namespace {

//! The library's general Bessel function takes longer than decoding a short recording does.
double bessel_i0(double x)
{
    double sum = 1, term = 1;
    for (int n = 1; term > 1e-9 * sum; ++n)
        sum += term *= x * x / (4 * n * n);
    return sum;
}

} // namespace

std::vector<float> low_pass_taps(double pass_edge, double stop_edge, double stop_db)
{
    require(pass_edge >= 0 && stop_edge > pass_edge,
            "a filter's stop band must lie above its pass band");
    const double beta = 0.1102 * (std::max(stop_db, 30.0) - 8.7);
    const int half = static_cast<int>(std::ceil((stop_db - 8) / (28.7 * (stop_edge - pass_edge))));
    std::vector<float> taps(2 * half + 1);
    for (int n = 0; n <= half; ++n) {
        const double angle = pi * (pass_edge + stop_edge) * n;
        const double place = static_cast<double>(n) / half;
        const double window = bessel_i0(beta * std::sqrt(1 - place * place));
        taps[half - n] = taps[half + n] =
            static_cast<float>(window * (n ? std::sin(angle) / angle : 1));
    }
    const float gain = std::accumulate(taps.begin(), taps.end(), 0.0f);
    for (float& tap : taps)
        tap /= gain;
    return taps;
}

double root_raised_cosine(double symbols, double rolloff)
{
    // The formula is 0/0 at the centre and at one point on each side; step just past those.
    double t = std::abs(symbols);
    if (t < 1e-6 || std::abs(4 * rolloff * t - 1) < 1e-6)
        t += 1e-5;
    const double x = 4 * rolloff * t;
    return (std::sin(pi * t * (1 - rolloff)) + x * std::cos(pi * t * (1 + rolloff))) /
           (pi * t * (1 - x * x));
}

double gaussian_pulse(double bits, double bt)
{
    const double steepness = pi * bt * std::sqrt(2 / std::log(2.0));
    return (std::erf(steepness * (bits + 0.5)) - std::erf(steepness * (bits - 0.5))) / 2;
}

} // namespace gr::skystation::dsp
