// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/bpsk/carrier.h"

#include "dsp/oscillator.h"
#include "dsp/power.h"

#include "modems/bpsk/phase.h"

namespace gr::skystation::bpsk {
namespace {

using dsp::energy_of, dsp::sample;

constexpr double rolloff = 0.35;
constexpr double lines_per_group = 3.2;
constexpr double bins_per_line = 0.5 / lines_per_group; // squaring doubles frequencies

constexpr float detection_threshold = 14; // noise passes in about one window in 300
constexpr float long_window_penalty = 1.3f;
constexpr double reach_bauds = 0.2;
constexpr double retune_bauds = 0.03; // further off, the matched filter loses 0.03 dB

constexpr double fastest_drift_hz_s = 250; // an overhead pass at 437 MHz, from 300 km
constexpr double sweep_step_bins = 2;
constexpr int most_sweep_steps = 10;

//! Multiplies by a tone of `bins` at the middle, which rises by `sweep_bins` in all.
void shift(const sample* input, sample* output, size_t count, double bins, double sweep_bins)
{
    dsp::mix(input, output, count, 0, (bins - sweep_bins / 2) / count, sweep_bins / count / count);
}

//! The power of a line that phase noise or a fast drift has spread, on the scale of a sharp one.
float spread_line_power(const groups& squares, float energy)
{
    constexpr size_t lag = 2; // nearer groups share noise
    sample correlation = 0;
    for (size_t n = lag; n < squares.size(); ++n)
        correlation += squares[n] * std::conj(squares[n - lag]);
    return squares.size() * std::norm(correlation) / energy;
}

} // namespace

carrier_estimator::carrier_estimator(const window_shape& shape)
    : d_is_long(shape.scale > 1),
      d_baud_bins(shape.symbols),
      d_sweep_steps(std::lround(std::min<double>(fastest_drift_hz_s * shape.duration_s *
                                                     shape.duration_s / sweep_step_bins,
                                                 most_sweep_steps))),
      d_to_channel(shape.channel_samples, dsp::fft::direction::inverse),
      d_to_lines(std::lround(lines_per_group * shape.channel_samples / group_samples))
{
    const auto edge = static_cast<int>(d_baud_bins * (1 + rolloff) / 2);
    for (int bin = -edge; bin <= edge; ++bin) {
        const double into_slope = (std::abs(bin) / d_baud_bins - (1 - rolloff) / 2) / rolloff;
        d_matched_filter.push_back(std::cos(dsp::pi / 2 * std::max(into_slope, 0.0)));
    }
}

std::optional<tuned_signal> carrier_estimator::tune(const window_spectrum& band, carrier guess)
{
    ptrdiff_t centre_bin = std::lround(guess.bin);
    tuned_signal signal = filter(band, centre_bin);
    auto [course, strength] = find_line(signal.samples, guess.sweep_bins);
    if (!(strength > detection_threshold))
        return std::nullopt;
    course.bin += centre_bin;
    if (std::abs(course.bin - centre_bin) > retune_bauds * d_baud_bins)
        signal = filter(band, centre_bin = std::lround(course.bin));
    signal.course = course;
    signal.strength = strength;
    shift(signal.samples.data(), signal.samples.data(), d_to_channel.size(),
          centre_bin - course.bin, -course.sweep_bins);
    return signal;
}

tuned_signal carrier_estimator::filter(const window_spectrum& band, ptrdiff_t centre_bin)
{
    const ptrdiff_t edge = d_matched_filter.size() / 2;
    sample* bins = d_to_channel.input();
    ptrdiff_t from = band.index(centre_bin - edge);
    for (ptrdiff_t away = -edge; away <= edge; ++away, from = from + 1 < band.size ? from + 1 : 0) {
        const bool is_mirror_image = !band.is_iq && 2 * from > band.size;
        bins[away < 0 ? away + d_to_channel.size() : away] =
            is_mirror_image ? 0 : band.bins[from] * d_matched_filter[away + edge];
    }
    const sample* filtered = d_to_channel.execute();
    tuned_signal signal{};
    signal.samples.assign(filtered, filtered + d_to_channel.size());

    const float size =
        std::sqrt(energy_of(signal.samples.data(), d_to_channel.size()) / d_to_channel.size());
    const float gain = size > 0 ? 1 / size : 0;
    for (sample& value : signal.samples)
        value *= gain;
    signal.amplitude = size / band.size;
    return signal;
}

//! The carrier's course relative to the filter's centre, and the strength of its line.
std::pair<carrier, float> carrier_estimator::find_line(const channel& samples,
                                                       double sweep_guess_bins)
{
    const groups squares = squares_of(samples);
    const ptrdiff_t line_bins = d_to_lines.size();
    const auto reach =
        std::min<ptrdiff_t>(reach_bauds * d_baud_bins / bins_per_line, line_bins / 2 - 1);
    carrier course{};
    float highest = 0;
    for (int step = -d_sweep_steps; step <= d_sweep_steps; ++step) {
        const double sweep_bins = d_sweep_steps ? sweep_guess_bins + step * sweep_step_bins : 0;
        shift(squares.data(), d_to_lines.input(), squares.size(), 0, -2 * sweep_bins);
        const sample* lines = d_to_lines.execute();
        for (ptrdiff_t first : {-reach, ptrdiff_t{0}}) {
            const sample* side = &lines[first & (line_bins - 1)];
            if (const float power = dsp::highest_power(side, reach); power > highest) {
                highest = power;
                const auto line = first + static_cast<ptrdiff_t>(dsp::strongest(side, reach));
                course = {line * bins_per_line, sweep_bins};
            }
        }
    }
    const float energy = energy_of(squares.data(), squares.size()) + 1e-20f;
    // A long window has more bins for noise to peak in, and leaves spread lines to the short ones.
    if (d_is_long)
        return {course, highest / energy / long_window_penalty};
    return {course, std::max(highest, spread_line_power(squares, energy)) / energy};
}

} // namespace gr::skystation::bpsk
