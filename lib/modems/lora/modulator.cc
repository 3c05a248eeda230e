// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/lora/modulator.h"

namespace gr::skystation::lora {
namespace {

constexpr double sync_symbols = 2, falling_symbols = 2.25;

} // namespace

void modulator::check(const settings& sent, double rate_hz)
{
    dsp::require(sent.bandwidth_hz && sent.spreading,
                 "sending needs the bandwidth and the spreading factor, as in lora125000-sf10");
    dsp::require(std::max(sent.sync_word >> 4, sent.sync_word & 15) * sync_step < sent.chips(),
                 "the chirps of this spreading factor are too short for the sync word");
    dsp::require_sample_rate(rate_hz, sent.bandwidth_hz);
    dsp::require(rate_hz <= 250e6, "the sample rate must be at most 250 MS/s");
}

modulator::modulator(bytes payload, const settings& sent, double rate_hz)
    : d_sent(sent), d_symbols_per_sample(1 / (sent.symbol_s() * rate_hz))
{
    payload.resize(std::max(payload.size(), sent.implicit_bytes));
    d_shifts = encode(payload, sent);
    d_total = std::ceil((sent.preamble_chirps + sync_symbols + falling_symbols + d_shifts.size()) /
                        d_symbols_per_sample);
}

size_t modulator::write(dsp::sample* output, size_t most)
{
    const size_t count = std::min(most, samples_left());
    const double sign = d_sent.is_inverted ? -1 : 1;
    for (size_t n = 0; n < count; ++n)
        output[n] = dsp::phasor(sign * turns_at(d_made++ * d_symbols_per_sample));
    return count;
}

// Every chirp begins and ends on a whole turn, and so does the quarter of a falling one.
double modulator::turns_at(double symbols) const
{
    const int chips = d_sent.chips();
    const auto shifted = [&](double place, int shift) {
        const double chip = (place - std::floor(place)) * chips + shift;
        return chirp_turns(chip < chips ? chip : chip - chips, chips) - chirp_turns(shift, chips);
    };
    if ((symbols -= d_sent.preamble_chirps) < 0)
        return shifted(symbols, 0);
    if (symbols < sync_symbols)
        return shifted(symbols, sync_step * (d_sent.sync_word >> (symbols < 1 ? 4 : 0) & 15));
    if ((symbols -= sync_symbols) < falling_symbols)
        return -shifted(symbols, 0);
    symbols -= falling_symbols;
    return shifted(symbols, d_shifts[std::min<size_t>(symbols, d_shifts.size() - 1)]);
}

} // namespace gr::skystation::lora
