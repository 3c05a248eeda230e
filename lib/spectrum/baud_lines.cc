// SPDX-License-Identifier: GPL-3.0-or-later
#include "spectrum/baud_lines.h"

namespace gr::skystation::spectrum {
namespace {

using dsp::sample;

constexpr double common_bauds[] = {300,   600,   1200,  2400,  4800,   9600,
                                   19200, 38400, 57600, 76800, 115200, 153600};
constexpr double crystal_error = 5e-4;
//! A rate this near to a common one goes by its name. 9766 baud, 1.7% off, is in use.
constexpr double same_rate = 0.013;
constexpr size_t most_odd_lines = 3;
constexpr size_t margin_bins = 48; // beyond the range, for judging the noise
constexpr double least_symbols = 48;

// Noise has a strength of 1. A common rate has a few bins to be found in, an odd one thousands.
constexpr float usual_at_common = 3.5f, clear_at_common = 10;
constexpr float usual_at_odd = 13, clear_at_odd = 20;
//! Preambles make lines far stronger than any clock, so strength soon stops counting.
constexpr float evidence_knee = 6, most_excess = 80;

//! The roundest number within `tolerance` of `value`.
double roundest(double value, double tolerance)
{
    for (double unit = 1e5; unit >= 1; unit /= 10)
        if (std::abs(std::remainder(value, unit)) < tolerance)
            return std::round(value / unit) * unit;
    return std::round(value);
}

} // namespace

bool baud_line::is_clear() const { return strength > (is_common ? clear_at_common : clear_at_odd); }

float baud_line::evidence() const
{
    const float excess = strength - (is_common ? usual_at_common : usual_at_odd);
    return evidence_knee * std::log1p(std::clamp(excess, 0.0f, most_excess) / evidence_knee);
}

std::vector<baud_line> baud_lines(const series& waveform, double lowest, double highest,
                                  double shift_hz)
{
    const size_t count = waveform.samples.size(), size = dsp::next_fast_size(count);
    lowest = std::max(lowest, least_symbols / waveform.duration_s());
    if (!(lowest < highest))
        return {};
    const double bin_hz = waveform.rate_hz / size;
    const ptrdiff_t first = std::lround((lowest - shift_hz) / bin_hz) - margin_bins;
    const sample* bins = transform(waveform.samples.data(), count, size);

    // Two bins together recover a line that falls between them.
    std::vector<float> strengths(std::lround((highest - lowest) / bin_hz) + 2 * margin_bins);
    std::vector<float> between(strengths.size());
    const sample turn = dsp::phasor(0.5 * count / size);
    const double spread = dsp::pi * count / size;
    const auto noise_of_two = static_cast<float>(2 + 2 * std::sin(spread) / spread);
    for (size_t n = 0; n < strengths.size(); ++n) {
        const sample here = bins[dsp::wrapped(first + n, size)],
                     next = bins[dsp::wrapped(first + n + 1, size)];
        strengths[n] = std::norm(here) + 1e-30f;
        between[n] = std::max(std::norm(here + turn * next) / noise_of_two / strengths[n], 1.0f);
    }
    divide_by_surroundings(strengths);
    for (size_t n = 0; n < strengths.size(); ++n)
        strengths[n] *= between[n];

    const auto index_of = [&](double baud) {
        return strengths.begin() +
               std::clamp<ptrdiff_t>(std::lround((baud - shift_hz) / bin_hz) - first, 0,
                                     strengths.size());
    };
    std::vector<baud_line> lines;
    for (double baud : common_bauds)
        if (baud >= lowest && baud <= highest)
            lines.push_back({baud,
                             *std::max_element(index_of(baud * (1 - crystal_error) - bin_hz),
                                               index_of(baud * (1 + crystal_error) + bin_hz)),
                             true});
    for (size_t n = 0; n < most_odd_lines; ++n) {
        const auto peak = std::max_element(index_of(lowest), index_of(highest + bin_hz));
        const ptrdiff_t index = peak - strengths.begin();
        const double baud = (first + index + (between[index] > 1 ? 0.5 : 0)) * bin_hz + shift_hz;
        const baud_line odd{roundest(baud, bin_hz / 2 + crystal_error * baud), *peak, false};
        if (!odd.is_clear())
            break;
        const auto common = std::find_if(lines.begin(), lines.end(), [&](const baud_line& line) {
            return std::abs(baud - line.baud) < same_rate * line.baud + bin_hz;
        });
        if (common == lines.end())
            lines.push_back(odd);
        else
            common->strength = std::max(common->strength, odd.strength);
        std::fill(index_of(0.98 * baud - 2 * bin_hz), index_of(1.02 * baud + 2 * bin_hz), 0.0f);
    }
    return lines;
}

} // namespace gr::skystation::spectrum
