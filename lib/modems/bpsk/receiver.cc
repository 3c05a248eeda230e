// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/bpsk/receiver.h"

#include "dsp/power.h"
#include "modems/bpsk/band_search.h"
#include "modems/bpsk/equaliser.h"
#include "modems/bpsk/phase.h"

#include <numeric>

namespace gr::skystation::bpsk {
namespace {

using dsp::sample;

constexpr size_t most_signals = 8;
constexpr double same_signal_bauds = 0.12;
constexpr double least_spacing_bauds = 0.75; // the clock makes false lines half a baud away
constexpr float strength_of_a_carrier = 30;  // far more than noise ever has
constexpr double least_transitions = 0.04;   // per symbol; HDLC makes at least one in seven
constexpr size_t overlap_symbols = 32;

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

//! 2·amplitude / noise, but no more than makes a typical LLR of 32.
float llr_per_level(const std::vector<sample>& symbols)
{
    const double snr = dsp::from_db(ebn0_db(symbols.data(), symbols.size()));
    const double power = dsp::energy_of(symbols.data(), symbols.size()) / symbols.size();
    return 4 * std::min(snr, 8.0) / std::sqrt(power * snr / (1 + snr) + 1e-20);
}

} // namespace

receiver::receiver(double sample_rate_hz, double baud, bool is_iq, double search_hz, size_t scale)
    : d_is_iq(is_iq),
      d_search_hz(search_hz),
      d_rate_hz(sample_rate_hz),
      d_shape(sample_rate_hz, baud, scale),
      d_taper(d_shape.taper(d_shape.samples)),
      d_to_spectrum(d_shape.samples),
      d_spurs(d_shape),
      d_carrier(d_shape),
      d_clock(d_shape),
      d_cutter(d_shape.samples, d_shape.hop, (d_shape.samples - d_shape.hop) / 2)
{
}

void receiver::push(const std::vector<sample>& samples, bool is_last,
                    std::vector<dsp::soft_run>& runs)
{
    d_cutter.input().insert(d_cutter.input().end(), samples.begin(), samples.end());
    if (is_last)
        d_cutter.pad();
    d_cutter.drain([&](const sample* window, int64_t start) {
        d_window_start = start;
        take_window(window, runs);
    });
}

void receiver::take_window(const sample* samples, std::vector<dsp::soft_run>& runs)
{
    std::transform(d_taper.begin(), d_taper.end(), samples, d_to_spectrum.input(),
                   std::multiplies<>());

    const window_spectrum band{d_to_spectrum.execute(), static_cast<ptrdiff_t>(d_shape.samples),
                               d_is_iq};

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
std::vector<carrier> receiver::guess_carriers(const window_spectrum& band) const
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
std::vector<receiver::detection> receiver::find_signals(const window_spectrum& band)
{
    const window_spectrum cleaned = d_spurs.remove(band, reach_bins());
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
std::vector<receiver::detection> receiver::detect(const window_spectrum& band, bool is_cleaned,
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
std::optional<receiver::detection> receiver::detect_at(const window_spectrum& band, bool is_cleaned,
                                                       const carrier& guess)
{
    std::optional<tuned_signal> signal = d_carrier.tune(band, guess);
    if (!signal)
        return std::nullopt;
    track followed = track_at(signal->course, is_cleaned);
    align_phase(signal->samples, d_shape.scale);
    const symbol_grid grid = d_clock.find(signal->samples, followed.rates);
    std::vector<sample> symbols = sample_at(signal->samples, grid);
    if (!carries_data(symbols))
        return std::nullopt;
    return detection{std::move(*signal), std::move(followed), grid, std::move(symbols)};
}

receiver::track receiver::track_at(const carrier& course, bool is_cleaned) const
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
dsp::soft_run receiver::give_middle(detection& heard) const
{
    const tuned_signal& signal = heard.signal;
    const symbol_grid& grid = heard.grid;
    track& followed = heard.followed;
    std::vector<float> bits;
    // The short windows keep the input's scale, which stays steady over the edge of a burst.
    const float scale = d_shape.scale > 1 ? llr_per_level(heard.symbols) : signal.amplitude;
    for (const sample& symbol : heard.symbols)
        bits.push_back(symbol.real() * scale);

    const double hop_share = static_cast<double>(d_shape.hop) / d_shape.samples;
    const auto symbol_at = [&](double position) {
        return std::lround((position - grid.first) / grid.spacing);
    };
    dsp::soft_run run;
    run.continues = followed.detector >= 0;
    // A new track starts early: its signal may have been too short to notice in the last window.
    const auto first = run.continues ? symbol_at(followed.next_position) : 0;
    const auto end = symbol_at(d_shape.channel_samples * (1 + hop_share) / 2);
    if (std::inner_product(followed.overlap.begin(), followed.overlap.end(), &bits[first], 0.0) < 0)
        std::transform(bits.begin(), bits.end(), bits.begin(), std::negate<>());

    const double sample_s = d_shape.duration_s / d_shape.channel_samples;
    run.bits.assign(&bits[first], &bits[end]);
    const bool has_spur = !followed.is_cleaned && d_spurs.has_touched(signal.course.bin);
    if (signal.strength > strength_of_a_carrier && !has_spur &&
        d_shape.scale == 1) // weaker ones are mostly noise
        run.symbols.assign(&heard.symbols[first], &heard.symbols[end]);
    run.start_s = d_window_start / d_rate_hz + grid.position(first - 0.5) * sample_s;
    run.bit_s = grid.spacing * sample_s;
    run.snr_db = ebn0_db(&heard.symbols[first], end - first);
    run.freq_hz = signal.course.bin / d_shape.duration_s;

    followed.course = signal.course;
    followed.course.bin += signal.course.sweep_bins * hop_share;
    followed.next_position = grid.position(end) - d_shape.channel_samples * hop_share;
    followed.overlap.assign(&bits[end], &bits[end + overlap_symbols]);
    return run;
}

bool receiver::within(double bauds, const carrier& one, const carrier& other) const
{
    return std::abs(one.bin - other.bin) < bauds * d_shape.symbols;
}

//! One that neither this window's tracks nor the last one's hold.
int receiver::free_detector(const std::vector<track>& taken) const
{
    for (int detector = d_shape.scale > 1 ? dsp::max_detectors / 2 : 0;; ++detector) {
        const auto holds = [&](const track& other) { return other.detector == detector; };
        if (std::none_of(taken.begin(), taken.end(), holds) &&
            std::none_of(d_tracks.begin(), d_tracks.end(), holds))
            return detector;
    }
}

} // namespace gr::skystation::bpsk
