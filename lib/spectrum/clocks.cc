// SPDX-License-Identifier: GPL-3.0-or-later
#include "spectrum/clocks.h"

#include "dsp/fft.h"
#include "dsp/oscillator.h"

#include <numeric>

namespace gr::skystation::spectrum {
namespace {

using dsp::sample;

constexpr double common_bauds[] = {300,   600,   1200,  2400,  4800,   9600,
                                   19200, 38400, 57600, 76800, 115200, 153600};
constexpr double crystal_error = 5e-4;
constexpr size_t most_odd_lines = 3;
// Noise has a strength of 1, and its highest of N bins has about ln N. So a common rate, with a few
// bins to be found in, starts from a lower strength than an odd one, which has thousands.
constexpr float chance_at_common = 3.5f, chance_at_odd = 13, clear_excess = 6.5f;
constexpr double width_spread = 0.25;   // It is the deviation of the logarithm of a width in bauds.
constexpr size_t packet_samples = 2048; // They hold a short packet, at two to a symbol.

//! Preambles make lines far stronger than any clock, so strength soon stops counting.
clock_line line_of(double baud, double nominal_baud, float strength, bool is_common)
{
    const float excess = strength - (is_common ? chance_at_common : chance_at_odd);
    const float evidence =
        clear_excess * std::log1p(std::clamp(excess / clear_excess, 0.0f, 12.0f));
    return {baud, nominal_baud, evidence + is_common * feature_evidence, excess > clear_excess,
            is_common};
}

//! How far each of `count` bins from `first` stands above the noise. Two bins together recover a
//! line that falls between them, and `is_between` says where they did.
std::vector<float> strengths_of(const series& waveform, size_t size, ptrdiff_t first, size_t count,
                                std::vector<float>& gains)
{
    const sample* bins = transform(waveform.samples.data(), waveform.samples.size(), size);
    const double filled = 1.0 * waveform.samples.size() / size;
    const sample turn = dsp::phasor(filled / 2);
    const auto noise_of_two =
        static_cast<float>(2 + 2 * std::sin(dsp::pi * filled) / dsp::pi / filled);
    std::vector<float> strengths(count);
    gains.resize(count);
    for (size_t n = 0; n < count; ++n) {
        const sample here = bins[dsp::wrapped(first + n, size)],
                     next = bins[dsp::wrapped(first + n + 1, size)];
        strengths[n] = std::norm(here) + 1e-30f;
        gains[n] = std::max(std::norm(here + turn * next) / noise_of_two / strengths[n], 1.0f);
    }
    divide_by_surroundings(strengths);
    std::transform(strengths.begin(), strengths.end(), gains.begin(), strengths.begin(),
                   std::multiplies<>());
    return strengths;
}

//! Baseband symbols are alike on both sides of half their rate, so the square of the band there has
//! a line at the rate. Limiting it takes the edge off clicks.
series softly_squared(series band)
{
    level(band);
    for (sample& value : band.samples)
        value = value * value * (1 / (std::norm(value) + 2));
    return band;
}

} // namespace

std::optional<double> common_rate(double baud)
{
    for (double common : common_bauds)
        if (std::abs(baud - common) < same_rate * baud)
            return common;
    return {};
}

double nominal_rate(double baud, double tolerance)
{
    if (const std::optional<double> common = common_rate(baud))
        return *common;
    for (double unit = 1e5; unit >= 1; unit /= 10)
        if (std::abs(std::remainder(baud, unit)) < tolerance)
            return std::round(baud / unit) * unit;
    return std::round(baud);
}

std::vector<clock_line> clock_lines(const series& waveform, double lowest, double highest,
                                    double shift_hz)
{
    lowest = std::max(lowest, least_symbols / waveform.duration_s());
    if (!(lowest < highest))
        return {};
    const size_t size = dsp::next_fast_size(waveform.samples.size());
    const double bin_hz = waveform.rate_hz / size;
    // Some bins beside the range show the noise.
    const ptrdiff_t first = std::lround((lowest - shift_hz) / bin_hz) - least_symbols;
    std::vector<float> gains;
    std::vector<float> strengths = strengths_of(
        waveform, size, first, std::lround((highest - lowest) / bin_hz) + 2 * least_symbols, gains);

    const auto at = [&](double baud) {
        return strengths.begin() +
               std::clamp<ptrdiff_t>(std::lround((baud - shift_hz) / bin_hz) - first, 0,
                                     strengths.size() - 1);
    };
    const auto strongest = [&](double low, double high) {
        const size_t n = std::max_element(at(low), at(high) + 1) - strengths.begin();
        const double place = first + static_cast<double>(n) + (gains[n] > 1 ? 0.5 : 0);
        return std::pair(place * bin_hz + shift_hz, strengths[n]);
    };

    std::vector<clock_line> lines;
    for (double nominal : common_bauds)
        if (nominal >= lowest && nominal <= highest) {
            const auto [baud, strength] =
                strongest(nominal * (1 - crystal_error) - bin_hz, nominal * (1 + crystal_error));
            lines.push_back(line_of(baud, nominal, strength, true));
        }
    for (size_t n = 0; n < most_odd_lines; ++n) {
        const auto [baud, strength] = strongest(lowest, highest);
        const clock_line odd =
            line_of(baud, nominal_rate(baud, bin_hz / 2 + crystal_error * baud), strength, false);
        if (!odd.is_clear)
            break;
        const auto common = std::find_if(lines.begin(), lines.end(), [&](const clock_line& line) {
            return std::abs(odd.baud - line.nominal_baud) < same_rate * odd.baud + bin_hz;
        });
        if (common == lines.end())
            lines.push_back(odd);
        else
            *common = line_of(baud, common->nominal_baud, strength, true);
        std::fill(at(0.98 * baud - 2 * bin_hz), at(1.02 * baud + 2 * bin_hz) + 1, 0.0f);
    }
    return lines;
}

// Each octave of rates has a band of its own. A packet may fill only a part of the time, so pieces
// of that length are searched too.
std::vector<clock_line> baseband_clocks(excerpt audio, double lowest, double highest)
{
    audio.clip_positive_lines(); // Hum would pass for a clock.
    const double half_octave = std::sqrt(2.02);
    std::vector<clock_line> found;
    for (double middle = 37.5; middle / half_octave < highest; middle *= 2) {
        if (middle * half_octave < lowest)
            continue;
        const span band = span_around(0.53 * middle, 0.7 * middle);
        const series squared = softly_squared(audio.band(band, 2 * band.width_hz()));
        const auto search = [&](const series& part) {
            for (const clock_line& line :
                 clock_lines(part, std::max(lowest, middle / half_octave),
                             std::min(highest, middle * half_octave), 2 * band.centre_hz()))
                if (line.is_clear)
                    found.push_back(line);
        };
        search(squared);
        const std::vector<sample>& all = squared.samples;
        for (size_t first = 0;
             all.size() > 2 * packet_samples && first + packet_samples / 2 < all.size();
             first += packet_samples / 2) {
            const auto begin = all.begin() + std::min(first, all.size() - packet_samples);
            search({{begin, begin + packet_samples}, squared.rate_hz});
        }
    }
    return found;
}

std::vector<clock_line> weighed_by_width(std::vector<clock_line> lines, double width_hz,
                                         double usual_bauds, float more)
{
    for (clock_line& line : lines) {
        const double sigmas = std::log(width_hz / line.baud / usual_bauds) / width_spread;
        line.evidence += more - std::min<float>(sigmas * sigmas / 2, 2 * feature_evidence);
    }
    return lines;
}

series lag_product(const series& signal, size_t lag)
{
    const std::vector<sample>& x = signal.samples;
    sample step = 0;
    for (size_t n = 1; lag && n < x.size(); ++n)
        step += x[n] * std::conj(x[n - 1]);
    const sample mistuning = std::polar(1.0f, lag * std::arg(step));

    series product{std::vector<sample>(x.size()), signal.rate_hz};
    float sum = 0;
    for (size_t n = lag; n < x.size(); ++n) {
        const float value = (x[n] * std::conj(x[n - lag] * mistuning)).real();
        product.samples[n] = value;
        sum += value;
    }
    for (size_t n = lag; n < x.size(); ++n)
        product.samples[n] -= sum / (x.size() - lag);
    return product;
}

// The clock's phase is that of its line over three blocks, after Oerder and Meyr.
std::vector<double> symbol_places(const series& waveform, double baud)
{
    const size_t count = waveform.samples.size();
    const double spacing = waveform.rate_hz / baud;
    const auto block = static_cast<size_t>(least_symbols * spacing);
    std::vector<sample> mixed(count), lines(count / block + 3);
    dsp::mix(waveform.samples.data(), mixed.data(), count, 0, -1 / spacing);
    for (size_t first = 0; first < count; first += block)
        lines[1 + first / block] =
            std::reduce(&mixed[first], mixed.data() + std::min(first + block, count));
    std::vector<double> peaks;
    for (size_t n = 0; n + 2 < lines.size(); ++n)
        peaks.push_back(-std::arg(lines[n] + lines[n + 1] + lines[n + 2]) / dsp::two_pi * spacing);

    std::vector<double> places;
    for (double place = spacing; place + spacing + 1 < count; place += spacing) {
        const double error = (peaks[static_cast<size_t>(place) / block] - place) / spacing;
        place += (error - std::nearbyint(error)) * spacing / 8;
        places.push_back(place);
    }
    return places;
}

sample interpolate(const series& signal, double place)
{
    const auto before = static_cast<size_t>(place);
    const sample* at = &signal.samples[before];
    return at[0] + static_cast<float>(place - before) * (at[1] - at[0]);
}

} // namespace gr::skystation::spectrum
