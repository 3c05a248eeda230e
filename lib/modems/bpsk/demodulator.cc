// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/bpsk/demodulator.h"

namespace gr::skystation::bpsk {
namespace {

// These two bound a window, and so the memory, to about a million samples.
constexpr double widest_search_hz = 1.25e6;
constexpr double widest_search_bauds = 1000;

constexpr double blanker_symbols = 4; // the blanker holds three such blocks back
constexpr size_t long_scale = 4;

double checked_search_hz(double sample_rate_hz, double baud, bool is_iq, double search_hz)
{
    dsp::require(baud > 0 && sample_rate_hz < 1e7 * baud,
                 "the baud rate must be above a ten-millionth of the sample rate");
    dsp::require(sample_rate_hz >= baud * (is_iq ? 1.25 : 2.5),
                 is_iq ? "IQ needs at least 1.25 samples a symbol"
                       : "audio needs at least 2.5 samples a symbol");
    dsp::require(search_hz >= 0, "the search range cannot be negative");
    return std::min({search_hz > 0 ? search_hz : widest_search_hz, widest_search_bauds * baud,
                     sample_rate_hz / 2});
}

} // namespace

demodulator::demodulator(double sample_rate_hz, double baud, bool is_iq, double search_hz,
                         dsp::snr_limit weakest_db)
    : d_search_hz(checked_search_hz(sample_rate_hz, baud, is_iq, search_hz)),
      d_front(sample_rate_hz, 2.5 * (d_search_hz + baud), d_search_hz + baud),
      d_blanker(std::max(32.0, blanker_symbols * sample_rate_hz / d_front.factor() / baud))
{
    const double rate_hz = sample_rate_hz / d_front.factor();
    d_receivers.emplace_back(rate_hz, baud, is_iq, d_search_hz, 1);
    if (dsp::needs_long_windows(weakest_db))
        d_receivers.emplace_back(rate_hz, baud, is_iq, d_search_hz, long_scale);
}

void demodulator::push(const dsp::sample* samples, size_t count, std::vector<dsp::soft_run>& runs)
{
    d_front.push(samples, count, d_decimated);
    receive(false, runs);
}

void demodulator::flush(std::vector<dsp::soft_run>& runs)
{
    d_front.flush(d_decimated);
    d_decimated.resize(d_decimated.size() + d_blanker.look_ahead());
    receive(true, runs);
}

void demodulator::receive(bool is_last, std::vector<dsp::soft_run>& runs)
{
    d_blanked.clear();
    d_blanker.push(d_decimated.data(), d_decimated.size(), d_blanked);
    d_decimated.clear();
    for (receiver& one : d_receivers)
        one.push(d_blanked, is_last, runs);
}

} // namespace gr::skystation::bpsk
