// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/psk/modulator.h"

#include "dsp/oscillator.h"
#include "dsp/taps.h"

namespace gr::skystation::psk {
namespace {

constexpr size_t pulse_symbols = 16;

double checked_symbols_per_sample(double sample_rate_hz, double baud, double rolloff,
                                  double carrier_hz)
{
    dsp::require(baud > 0 && sample_rate_hz <= 1e6 * baud,
                 "the baud rate must be at least a millionth of the sample rate");
    dsp::require(rolloff >= 0.1 && rolloff <= 1, "the roll-off must be from 0.1 to 1");
    dsp::require_sample_rate(sample_rate_hz, 2 * std::abs(carrier_hz) + baud * (1 + rolloff));
    return baud / sample_rate_hz;
}

//! The highest that one rail can reach, at this fraction of a symbol.
double peak_of_rail(double fraction, double rolloff)
{
    double peak = 0;
    for (double k = 0; k < pulse_symbols; ++k)
        peak += std::abs(dsp::root_raised_cosine(k + fraction - pulse_symbols / 2, rolloff));
    return peak;
}

} // namespace

modulator::modulator(double sample_rate_hz, double baud, bool is_offset, double rolloff,
                     double carrier_hz)
    : d_levels_per_symbol(is_offset ? 2 : 1),
      d_shaper(d_levels_per_symbol *
                   checked_symbols_per_sample(sample_rate_hz, baud, rolloff, carrier_hz),
               d_levels_per_symbol * pulse_symbols,
               [&](double levels) {
                   return dsp::root_raised_cosine(levels / d_levels_per_symbol, rolloff);
               }),
      d_carrier_cycles(carrier_hz / sample_rate_hz)
{
    double peak = 0;
    for (double fraction = 0; fraction < 1; fraction += 1.0 / 256) {
        const double later = std::fmod(fraction + (is_offset ? 0.5 : 0), 1);
        peak = std::max(peak,
                        std::hypot(peak_of_rail(fraction, rolloff), peak_of_rail(later, rolloff)));
    }
    d_level = static_cast<float>(1 / peak);
}

void modulator::send(const std::vector<dsp::sample>& levels, std::vector<dsp::sample>& samples)
{
    const size_t first = samples.size();
    d_shaper.push(levels.data(), levels.size(), samples);
    dsp::sample* made = samples.data() + first;
    if (d_carrier_cycles != 0)
        d_turns = dsp::mix(made, made, samples.size() - first, d_turns, d_carrier_cycles);
}

void modulator::push(const uint8_t* bits, size_t count, std::vector<dsp::sample>& samples)
{
    std::vector<dsp::sample> levels;
    for (size_t n = 0; n < count; ++n, d_is_second = !d_is_second) {
        const float level = bits[n] & 1 ? d_level : -d_level;
        if (!d_is_second)
            d_first = level;
        else if (d_levels_per_symbol == 1)
            levels.emplace_back(d_first, level);
        else
            levels.insert(levels.end(), {{d_first, 0}, {0, level}});
    }
    send(levels, samples);
}

void modulator::finish(std::vector<dsp::sample>& samples)
{
    if (const uint8_t padding = 0; d_is_second)
        push(&padding, 1, samples);
    send(std::vector<dsp::sample>(d_levels_per_symbol * pulse_symbols), samples);
    d_shaper.reset();
    d_turns = 0;
}

} // namespace gr::skystation::psk
