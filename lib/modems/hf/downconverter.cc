// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/hf/downconverter.h"

#include "dsp/oscillator.h"

#include "modems/hf/layout.h"

namespace gr::skystation::hf {
namespace {

using dsp::sample;

constexpr double stop_bauds = 1.05;
constexpr double blanker_symbols = 8;
constexpr double oversampling = 2.8; // of the highest frequency kept; leaves room to filter

} // namespace

downconverter::downconverter(double sample_rate_hz, double baud, double centre_hz, double search_hz)
    : d_decimator(sample_rate_hz, oversampling * (half_width_bauds * baud + search_hz),
                  half_width_bauds * baud + search_hz),
      d_samples_per_symbol(sample_rate_hz / d_decimator.factor() / baud),
      d_blanker(std::min(blanker_symbols * sample_rate_hz / baud, 1e5)),
      d_notches(d_samples_per_symbol),
      d_centre_cycles(centre_hz / sample_rate_hz),
      d_interpolator(d_samples_per_symbol, 2, half_width_bauds, stop_bauds, 50, true)
{
}

void downconverter::push(const sample* samples, size_t count)
{
    d_blanker.push(samples, count, d_blanked);
    keep();
}

void downconverter::flush()
{
    d_blanker.flush(d_blanked);
    keep();
    d_decimator.flush(d_kept);
}

//! Takes the blanked samples the rest of the way.
void downconverter::keep()
{
    const size_t count = d_blanked.size(), old = d_kept.size();
    if (d_centre_cycles != 0)
        d_turns = dsp::mix(d_blanked.data(), d_blanked.data(), count, d_turns, -d_centre_cycles);
    d_decimator.push(d_blanked.data(), count, d_kept);
    d_notches.clean(d_kept.data() + old, d_kept.size() - old);
    d_blanked.clear();
}

void downconverter::forget_before(int64_t symbol)
{
    const int64_t spent = std::llround(symbol * d_samples_per_symbol) - d_first_kept;
    if (spent > static_cast<int64_t>(d_kept.size() / 2) &&
        spent < static_cast<int64_t>(d_kept.size())) {
        d_kept.erase(d_kept.begin(), d_kept.begin() + spent);
        d_first_kept += spent;
    }
}

int64_t downconverter::symbols_ready() const
{
    const double end =
        d_first_kept + static_cast<double>(d_kept.size()) - d_interpolator.look_ahead() - 2;
    return static_cast<int64_t>(std::floor(end / d_samples_per_symbol));
}

void downconverter::copy(int64_t first, sample* output, size_t count) const
{
    std::fill_n(output, count, 0);
    const int64_t from = std::max(first, d_first_kept);
    const int64_t until = std::min<int64_t>(first + count, d_first_kept + d_kept.size());
    if (from < until)
        std::copy_n(&d_kept[from - d_first_kept], until - from, output + (from - first));
}

void downconverter::read(int64_t end_symbol, sample* output, size_t count) const
{
    copy(std::llround(end_symbol * d_samples_per_symbol) - static_cast<int64_t>(count), output,
         count);
}

void downconverter::read(const tuning& at, window_samples& output)
{
    const size_t symbols = output.re[0].size();
    const double centre = at.centre * d_samples_per_symbol;
    const double start = centre - symbols / 2 * d_samples_per_symbol;
    const int64_t reach = d_interpolator.look_ahead(), first = std::llround(start) - reach - 1;
    const size_t count = symbols * d_samples_per_symbol + 2 * reach + 2 + d_interpolator.margin;
    d_mixed.resize(count);
    d_halves.resize(2 * symbols);
    copy(first, d_mixed.data(), count);
    const double cycles = at.cycles / d_samples_per_symbol;
    dsp::mix(d_mixed.data(), d_mixed.data(), count, -at.turns - cycles * (first - centre), -cycles);
    d_interpolator.interpolate(d_mixed.data(), start - first, d_halves.data(), d_halves.size());
    for (size_t n = 0; n < d_halves.size(); ++n) {
        output.re[n % 2][n / 2] = d_halves[n].real();
        output.im[n % 2][n / 2] = d_halves[n].imag();
    }
}

std::vector<downconverter> downconverters(int antennas, double sample_rate_hz, double baud,
                                          double centre_hz, double search_hz)
{
    dsp::require(antennas == 1 || antennas == 2, "there can be one antenna or two");
    std::vector<downconverter> made;
    for (int antenna = 0; antenna < antennas; ++antenna)
        made.emplace_back(sample_rate_hz, baud, centre_hz, search_hz);
    return made;
}

} // namespace gr::skystation::hf
