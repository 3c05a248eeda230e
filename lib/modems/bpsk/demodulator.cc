// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/bpsk/demodulator.h"

#include "modems/bpsk/band_search.h"
#include "modems/bpsk/equaliser.h"
#include "modems/bpsk/phase.h"

#include <numeric>

namespace gr::skystation::bpsk {
namespace {

using dsp::sample;

// These two bound a window, and so the memory, to about a million samples.
constexpr double widest_search_hz = 1.25e6;
constexpr double widest_search_bauds = 1000;

constexpr size_t most_signals = 8;
constexpr double same_signal_bauds = 0.12;
constexpr double least_spacing_bauds = 0.75; // the clock makes false lines half a baud away
constexpr float strength_of_a_carrier = 30;  // far more than noise ever has
constexpr double least_transitions = 0.04;   // per symbol; HDLC makes at least one in seven
constexpr double blanker_symbols = 4;        // the blanker holds three such blocks back
constexpr size_t overlap_symbols = 32;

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

bool carries_data(const std::vector<sample>& symbols)
{
    size_t transitions = 0;
    for (size_t n = 1; n < symbols.size(); ++n)
        transitions += symbols[n].real() * symbols[n - 1].real() < 0;
    return transitions > least_transitions * symbols.size();
}

//! The quadrature part holds noise alone.
float ebn0_db(const sample* symbols, size_t count)
{
    double in_phase = 0, quadrature = 0;
    for (size_t n = 0; n < count; ++n) {
        in_phase += symbols[n].real() * symbols[n].real();
        quadrature += symbols[n].imag() * symbols[n].imag();
    }
    return std::clamp(dsp::to_db((in_phase - quadrature) / (2 * quadrature + 1e-9)), -10.0, 60.0);
}

} // namespace

demodulator::demodulator(double sample_rate_hz, double baud, bool is_iq, double search_hz)
    : d_is_iq(is_iq),
      d_search_hz(checked_search_hz(sample_rate_hz, baud, is_iq, search_hz)),
      d_front(sample_rate_hz, 2.5 * (d_search_hz + baud), d_search_hz + baud),
      d_rate_hz(sample_rate_hz / d_front.factor()),
      d_blanker(std::max(32.0, blanker_symbols * d_rate_hz / baud)),
      d_shape(d_rate_hz, baud),
      d_taper(d_shape.taper(d_shape.samples)),
      d_to_spectrum(d_shape.samples),
      d_spurs(d_shape),
      d_carrier(d_shape),
      d_clock(d_shape),
      d_cutter(d_shape.samples, d_shape.hop, (d_shape.samples - d_shape.hop) / 2)
{
}

void demodulator::push(const sample* samples, size_t count, std::vector<dsp::soft_run>& runs)
{
    d_front.push(samples, count, d_decimated);
    take_windows(runs);
}

void demodulator::flush(std::vector<dsp::soft_run>& runs)
{
    d_front.flush(d_decimated);
    d_decimated.resize(d_decimated.size() + d_blanker.look_ahead() +
                       (d_shape.samples + d_shape.hop) / 2);
    take_windows(runs);
}

void demodulator::take_windows(std::vector<dsp::soft_run>& runs)
{
    d_blanker.push(d_decimated.data(), d_decimated.size(), d_cutter.input());
    d_decimated.clear();
    d_cutter.drain([&](const sample* window, int64_t start) {
        d_window_start = start;
        take_window(window, runs);
    });
}

void demodulator::take_window(const sample* samples, std::vector<dsp::soft_run>& runs)
{
    std::transform(d_taper.begin(), d_taper.end(), samples, d_to_spectrum.input(),
                   std::multiplies<>());

    const spectrum band{d_to_spectrum.execute(), static_cast<ptrdiff_t>(d_shape.samples), d_is_iq};

    std::vector<track> living;
    d_signal_present = false;
    for (detection& heard : find_signals(band)) {
        equalise(heard.symbols);
        dsp::soft_run& run = runs.emplace_back(give_middle(heard));
        if (heard.followed.detector < 0)
            heard.followed.detector = free_detector(living);
        run.detector = heard.followed.detector;
        run.more_in_batch = true;
        living.push_back(std::move(heard.followed));
        d_signal_present |= heard.signal.strength > strength_of_a_carrier;
    }
    if (!living.empty())
        runs.back().more_in_batch = false;
    d_tracks = std::move(living);
}

//! Where signals were, and where the band suggests.
std::vector<carrier> demodulator::guess_carriers(const spectrum& band) const
{
    std::vector<carrier> guesses;
    const auto add = [&](const carrier& guess) {
        if (std::none_of(guesses.begin(), guesses.end(), [&](const carrier& other) {
                return within(same_signal_bauds, guess, other);
            }))
            guesses.push_back(guess);
    };
    for (const track& followed : d_tracks)
        if (std::abs(followed.course.bin) < reach_bins() + d_shape.symbols / 4)
            add(followed.course);
    for (double bin : search_band(band, d_is_iq ? -reach_bins() : 0, reach_bins(), d_shape.symbols))
        add({bin, 0});
    return guesses;
}

//! A line in the spectrum is a spur, or else a signal's own, as from a run of bytes that is not
//! scrambled. So a channel that has one is followed with it and without it, and the FCS decides.
std::vector<demodulator::detection> demodulator::find_signals(const spectrum& band)
{
    const spectrum cleaned = d_spurs.remove(band, reach_bins());
    const std::vector<carrier> guesses = guess_carriers(cleaned);
    std::vector<carrier> touched;
    std::copy_if(guesses.begin(), guesses.end(), std::back_inserter(touched),
                 [&](const carrier& guess) { return d_spurs.has_touched(guess.bin); });
    std::vector<detection> found = detect(cleaned, true, touched);
    for (detection& heard : detect(band, false, guesses))
        found.push_back(std::move(heard));
    return found;
}

//! The strongest comes first.
std::vector<demodulator::detection> demodulator::detect(const spectrum& band, bool is_cleaned,
                                                        const std::vector<carrier>& guesses)
{
    std::vector<detection> found, distinct;
    for (const carrier& guess : guesses)
        if (auto heard = detect_at(band, is_cleaned, guess))
            found.push_back(std::move(*heard));
    std::stable_sort(found.begin(), found.end(), [](const detection& one, const detection& other) {
        return one.signal.strength * one.signal.amplitude >
               other.signal.strength * other.signal.amplitude;
    });
    for (detection& heard : found)
        if (distinct.size() < most_signals &&
            std::none_of(distinct.begin(), distinct.end(), [&](const detection& stronger) {
                return within(least_spacing_bauds, heard.signal.course, stronger.signal.course);
            }))
            distinct.push_back(std::move(heard));
    return distinct;
}

//! A bare carrier gives nothing.
std::optional<demodulator::detection> demodulator::detect_at(const spectrum& band, bool is_cleaned,
                                                             const carrier& guess)
{
    std::optional<tuned_signal> signal = d_carrier.tune(band, guess);
    if (!signal)
        return std::nullopt;
    track followed = track_at(signal->course, is_cleaned);
    align_phase(signal->samples);
    const symbol_grid grid = d_clock.find(signal->samples, followed.rates);
    std::vector<sample> symbols = sample_at(signal->samples, grid);
    if (!carries_data(symbols))
        return std::nullopt;
    return detection{std::move(*signal), std::move(followed), grid, std::move(symbols)};
}

demodulator::track demodulator::track_at(const carrier& course, bool is_cleaned) const
{
    for (const track& followed : d_tracks)
        if (followed.is_cleaned == is_cleaned &&
            within(least_spacing_bauds / 2, followed.course, course))
            return followed;
    track fresh;
    fresh.is_cleaned = is_cleaned;
    return fresh;
}

//! Gives the middle of the window, and moves the track on.
dsp::soft_run demodulator::give_middle(detection& heard) const
{
    const tuned_signal& signal = heard.signal;
    const symbol_grid& grid = heard.grid;
    track& followed = heard.followed;
    std::vector<float> bits;
    for (const sample& symbol : heard.symbols)
        bits.push_back(symbol.real() * signal.amplitude);

    const double hop_share = static_cast<double>(d_shape.hop) / d_shape.samples;
    const auto symbol_at = [&](double position) {
        return std::lround((position - grid.first) / grid.spacing);
    };
    dsp::soft_run run;
    run.continues = followed.detector >= 0;
    // A new track starts early: its signal may have been too short to notice in the last window.
    const auto first = run.continues ? symbol_at(followed.next_position) : 0;
    const auto end = symbol_at(channel_samples * (1 + hop_share) / 2);
    if (std::inner_product(followed.overlap.begin(), followed.overlap.end(), &bits[first], 0.0) < 0)
        std::transform(bits.begin(), bits.end(), bits.begin(), std::negate<>());

    const double sample_s = d_shape.duration_s / channel_samples;
    run.bits.assign(&bits[first], &bits[end]);
    const bool has_spur = !followed.is_cleaned && d_spurs.has_touched(signal.course.bin);
    if (signal.strength > strength_of_a_carrier && !has_spur) // weaker ones are mostly noise
        run.symbols.assign(&heard.symbols[first], &heard.symbols[end]);
    run.start_s = d_window_start / d_rate_hz + grid.position(first - 0.5) * sample_s;
    run.bit_s = grid.spacing * sample_s;
    run.snr_db = ebn0_db(&heard.symbols[first], end - first);
    run.freq_hz = signal.course.bin / d_shape.duration_s;

    followed.course = signal.course;
    followed.course.bin += signal.course.sweep_bins * hop_share;
    followed.next_position = grid.position(end) - channel_samples * hop_share;
    followed.overlap.assign(&bits[end], &bits[end + overlap_symbols]);
    return run;
}

bool demodulator::within(double bauds, const carrier& one, const carrier& other) const
{
    return std::abs(one.bin - other.bin) < bauds * d_shape.symbols;
}

//! One that neither this window's tracks nor the last one's hold.
int demodulator::free_detector(const std::vector<track>& taken) const
{
    for (int detector = 0;; ++detector) {
        const auto holds = [&](const track& other) { return other.detector == detector; };
        if (std::none_of(taken.begin(), taken.end(), holds) &&
            std::none_of(d_tracks.begin(), d_tracks.end(), holds))
            return detector;
    }
}

} // namespace gr::skystation::bpsk
