// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/hf/demodulator.h"

namespace gr::skystation::hf {
namespace {

// Eb/N0, as ratios.
constexpr float clear_snr = 3.5f;     // no better explanation of the samples is worth seeking
constexpr float snr_threshold = 0.8f; // noise can be fitted this well
constexpr float worthwhile_gain = 1.4f;

constexpr int most_faint_hops = 4;
constexpr int most_false_starts = 4; // then it is some other signal, and is looked at less often
constexpr int most_hops_back = 12;
constexpr float loop_gain = 0.15f;

double checked(double sample_rate_hz, double baud, double centre_hz, double search_hz)
{
    dsp::require(baud >= 10 && sample_rate_hz <= 1e6 * baud,
                 "the baud rate must be at least 10, and a millionth of the sample rate");
    dsp::require_sample_rate(sample_rate_hz, 2 * (std::abs(centre_hz) + half_width_bauds * baud));
    dsp::require(search_hz >= 0 && search_hz <= 20 * baud,
                 "the carrier search must be from 0 to 20 times the baud rate");
    return baud;
}

//! The clock makes lines half a baud to each side of the carrier. A lock on one fits as well, with
//! every other bit inverted, but its channel passes more beyond one edge than inside the other.
double mistuning_bauds(const response& channel)
{
    const auto power = [&](double bauds) {
        dsp::sample sum = 0;
        for (size_t k = 0; k < channel.taps().size(); ++k)
            sum += channel.taps()[k].gain * dsp::phasor(-bauds * k / 2);
        return std::norm(sum);
    };
    for (double side : {-1, 1}) {
        float beyond = 0, inside = 0;
        for (double step : {0.0, 0.03, 0.07, 0.12}) {
            beyond += power(side * (half_width_bauds + step));
            inside += power(-side * (0.3 + 2 * step));
        }
        if (beyond > 2 * inside)
            return side / 2;
    }
    return 0;
}

} // namespace

demodulator::demodulator(double sample_rate_hz, double baud, double centre_hz, double search_hz,
                         int antennas)
    : d_baud(checked(sample_rate_hz, baud, centre_hz, search_hz)),
      d_centre_hz(centre_hz),
      d_sizes(baud),
      d_antennas(downconverters(antennas, sample_rate_hz, baud, centre_hz, search_hz)),
      d_search(d_sizes, d_antennas[0].samples_per_symbol(), search_hz / baud),
      d_equaliser(d_sizes),
      d_samples(antennas, window_samples(d_sizes.window))
{
}

void demodulator::push(const dsp::sample* samples, size_t count, std::vector<dsp::soft_run>& runs)
{
    push_antennas(std::vector(d_antennas.size(), samples).data(), count, runs);
}

void demodulator::push_antennas(const dsp::sample* const* antennas, size_t count,
                                std::vector<dsp::soft_run>& runs)
{
    for (downconverter& each : d_antennas)
        each.push(*antennas++, count);
    work_until(d_antennas[0].symbols_ready(), runs);
    for (downconverter& each : d_antennas)
        each.forget_before(d_centre - (most_hops_back + 8) * d_sizes.hop);
}

void demodulator::flush(std::vector<dsp::soft_run>& runs)
{
    for (downconverter& each : d_antennas)
        each.flush();
    work_until(d_antennas[0].symbols_ready() + d_sizes.window + d_sizes.hop, runs);
}

void demodulator::work_until(int64_t end_symbol, std::vector<dsp::soft_run>& runs)
{
    // Recentring may add a symbol to the hop.
    while (d_centre + d_sizes.hop + 1 + d_sizes.window / 2 <= end_symbol) {
        d_centre += d_sizes.hop;
        if (d_lock) {
            move(*d_lock, 1);
            d_centre = d_lock->oscillator.centre;
            report(*d_lock, true, runs);
            if (strength(*d_lock) >= clear_snr)
                d_last_clear = d_centre;
            if (d_lock->faint_hops > most_faint_hops)
                d_lock.reset();
        }
        if (d_last_clear != d_centre && d_centre >= d_next_search) {
            seek(runs);
            const int hops = d_false_starts < most_false_starts ? 2 : 8;
            d_next_search = d_centre + hops * (d_sizes.hop - 1);
        }
    }
}

//! Eb/N0 at the window's centre.
float demodulator::strength(const lock& signal) const
{
    const int middle = d_sizes.window / 2;
    const bool is_sent = signal.found.begin <= middle && signal.found.end > middle;
    return is_sent ? signal.channel.snr() : 0;
}

void demodulator::read(const tuning& at)
{
    for (size_t n = 0; n < d_antennas.size(); ++n)
        d_antennas[n].read(at, d_samples[n]);
}

//! One hop forwards (1) or back (-1). The oscillator follows what all paths have in common.
void demodulator::move(lock& signal, int direction)
{
    const float retuned_rad = loop_gain * signal.channel.spin_rad();
    const int symbols = direction * d_sizes.hop + signal.channel.recentre();
    const float windows = static_cast<float>(symbols) / d_sizes.window;
    signal.oscillator.cycles += retuned_rad / dsp::two_pi / d_sizes.window;
    signal.oscillator.turns += signal.oscillator.cycles * symbols;
    signal.oscillator.centre += symbols;
    signal.channel.advance(windows, retuned_rad);
    signal.wander_rad += signal.channel.spin_rad() * windows;

    const joint_response predicted = signal.channel;
    read(signal.oscillator);
    signal.found =
        d_equaliser.follow(d_samples, signal.channel, signal.found, direction * d_sizes.hop);
    signal.error_rad = signal.channel.angle_from(predicted);
    signal.wander_rad += signal.error_rad;
    signal.faint_hops = strength(signal) < snr_threshold ? signal.faint_hops + 1 : 0;
}

demodulator::lock demodulator::lock_at(double cycles)
{
    const tuning oscillator{d_centre, 0, cycles};
    read(oscillator);
    lock signal{oscillator, d_equaliser.acquire(d_samples)};
    signal.found = d_equaliser.follow(d_samples, signal.channel);
    return signal;
}

//! Locks on to a signal in the latest window, unless the present lock explains it as well.
void demodulator::seek(std::vector<dsp::soft_run>& runs)
{
    std::optional<double> cycles;
    for (size_t n = 0; n < d_antennas.size() && !cycles; ++n)
        cycles = d_search.find(d_antennas[n], d_centre + d_sizes.window / 2);
    if (!cycles) {
        d_false_starts = 0;
        return;
    }
    lock candidate = lock_at(*cycles);
    if (const double astray = mistuning_bauds(candidate.channel.strongest()); astray != 0)
        candidate = lock_at(*cycles + astray);
    d_false_starts =
        strength(candidate) < clear_snr ? std::min(d_false_starts + 1, most_false_starts) : 0;
    if (strength(candidate) <
        std::max(snr_threshold, d_lock ? worthwhile_gain * strength(*d_lock) : 0))
        return;
    catch_up(candidate, runs);
    d_lock = std::move(candidate);
}

//! Follows a new signal back to where it began, or was last heard well, and reports it from there.
void demodulator::catch_up(const lock& signal, std::vector<dsp::soft_run>& runs)
{
    std::vector<lock> past{signal};
    while (past.size() <= most_hops_back && !past.back().faint_hops &&
           past.back().oscillator.centre - d_sizes.hop > d_last_clear) {
        past.push_back(past.back());
        move(past.back(), -1);
    }
    for (auto earlier = past.rbegin(); earlier != past.rend(); ++earlier)
        report(*earlier, earlier != past.rbegin(), runs);
}

void demodulator::report(const lock& signal, bool continues, std::vector<dsp::soft_run>& runs) const
{
    const int first = (d_sizes.window - d_sizes.hop) / 2, last = first + d_sizes.hop;
    dsp::soft_run& run = runs.emplace_back();
    run.bits.assign(&signal.found.llrs[first], &signal.found.llrs[last]);
    run.continues = continues;
    run.bit_s = 1 / d_baud;
    run.start_s = (signal.oscillator.centre - d_sizes.hop / 2) * run.bit_s;
    run.snr_db = static_cast<float>(dsp::to_db(signal.channel.snr()));
    run.freq_hz = static_cast<float>(d_centre_hz + signal.oscillator.cycles * d_baud);
    run.symbols.assign(&signal.found.symbols[first], &signal.found.symbols[last]);
    run.phase_rad = dsp::two_pi * signal.oscillator.turns + signal.wander_rad;
    run.phase_error_rad = signal.error_rad;
}

} // namespace gr::skystation::hf
