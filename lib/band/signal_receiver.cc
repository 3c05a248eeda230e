// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/signal_receiver.h"

#include "dsp/power.h"
#include "spectrum/retuning.h"

#include <utility>

namespace gr::skystation::band {
namespace {

using spectrum::estimate;

constexpr double search_widths = 0.6;

// A review takes this much signal: enough to show a weak clock, and soon enough to keep up.
constexpr double review_symbols = 4000, least_review_s = 0.3, most_review_s = 1.5;
constexpr double audio_review_s = 0.5, audio_overlap_s = 0.18;
constexpr double patient_review_s = 2; // while frames are coming
constexpr size_t most_classified_samples = 1 << 16;
constexpr double shortest_burst_symbols = 100;
//! Flags and a pause. A gap this short between two frames is not classified.
constexpr double usual_gap_s = 0.6, usual_gap_symbols = 700;
constexpr double shortest_frame_symbols = 160;

// A demodulator needs the samples this far around a frame.
constexpr double margin_s = 0.12, margin_symbols = 500;
constexpr double audio_lead_s = 0.5; // a burst may begin well before it is noticed
constexpr double excision_margin_s = 0.15;
constexpr float keyed_residue = 0.05f; // of the power, beside the tones of Morse
constexpr double keyed_reach_hz = 250;
constexpr double longest_frame_s = 4.5;
constexpr double most_retuned_baud = 5000; // faster demodulators follow the steps on their own
constexpr double most_excised_rate_hz = 2.5e6;

constexpr float heard_lately_bonus = 4;
constexpr double description_pause_s = 10; // where classifying only serves to say what is there
constexpr double guessing_s = 5; // with no clock and no pause, after which it is taken for noise

float energy(const spectrum::series& signal)
{
    return dsp::energy_of(signal.samples.data(), signal.samples.size());
}

double margin_for(double baud) { return margin_s + margin_symbols / baud; }

} // namespace

signal_receiver::signal_receiver(const policy& rules, std::vector<waveform> told, double rate_hz,
                                 double start_s, std::optional<double> width_hz)
    : d_rules(rules),
      d_told(std::move(told)),
      d_is_whole(!width_hz),
      d_width_hz(width_hz.value_or(rate_hz)),
      d_tape(rate_hz, start_s),
      d_attempts(d_tape, width_hz ? std::optional(search_widths * *width_hz) : std::nullopt,
                 d_width_hz),
      d_chooser(rules.guesses),
      d_reviewed_s(start_s),
      d_last_clock_s(start_s)
{
}

void signal_receiver::update(appearance now, harvest& results)
{
    const interval& present = now.present;
    d_width_hz = now.width_hz;
    d_may_hide_clock = now.may_hide_clock;
    d_lines = d_tape.rate_hz() < most_excised_rate_hz ? std::move(now.lines) : lines_in_band{};
    if (!d_present.empty() && present.begin_s <= d_present.back().end_s)
        d_present.back().end_s = present.end_s;
    else if (present.end_s > d_reviewed_s)
        d_present.push_back(present);
    if (!std::exchange(d_has_begun, true))
        for (const waveform& wanted : d_told)
            d_attempts.ask(wanted, d_is_whole ? excision::none : likeliest_excision(), 0, INFINITY);
    run(results);
    while (const std::optional<interval> stretch = next_review(false))
        review(*stretch, results);
    d_tape.trim();
}

void signal_receiver::finish(harvest& results)
{
    const auto flush = [&] {
        const size_t first = results.frames.size();
        d_attempts.flush(d_lines, results);
        note_frames(results, first);
    };
    const auto has_frames = [&] { return !d_explained.empty() || std::isfinite(d_last_frame_s); };
    while (const std::optional<interval> stretch = next_review(true))
        review(*stretch, results);
    flush();
    for (const estimate& found : d_chooser.long_shots())
        if (!has_frames()) {
            for (excision lines : {excision::none, likeliest_excision()})
                d_attempts.ask(waveform_for(found, d_rules.is_iq), lines, 0, INFINITY);
            run(results);
            flush();
        }
}

void signal_receiver::run(harvest& results)
{
    const size_t first = results.frames.size();
    d_attempts.run(d_lines, d_rules.repair_patterns, results);
    note_frames(results, first);
}

//! Drops what another attempt has found already, and marks the rest as explained.
void signal_receiver::note_frames(harvest& results, size_t first)
{
    std::vector<heard_frame>& frames = results.frames;
    std::stable_sort(frames.begin() + first, frames.end(), [](const auto& one, const auto& other) {
        return one.frame.checked < other.frame.checked;
    });
    frames.erase(std::remove_if(frames.begin() + first, frames.end(),
                                [&](const heard_frame& one) { return !d_heard.admit(one.frame); }),
                 frames.end());
    for (size_t n = first; n < frames.size(); ++n)
        d_explained.push_back({frames[n].frame.start_s, frames[n].frame.end_s});
    if (frames.size() > first)
        d_chooser.note_frame();
    std::sort(
        d_explained.begin(), d_explained.end(),
        [](const interval& one, const interval& other) { return one.begin_s < other.begin_s; });
}

//! The next stretch that has the signal but no frame, once no attempt is about to explain it.
std::optional<interval> signal_receiver::next_review(bool is_last)
{
    const waveform* proven = d_attempts.proven();
    const double baud = proven ? proven->baud : d_told.empty() ? 0 : d_told[0].baud;
    const double wait_s =
        std::max(baud ? margin_for(baud) : 0, d_lines.foreign_hz.empty() ? 0 : excision_margin_s);
    const double settled_s = d_tape.end_s() - (is_last ? 0 : wait_s);
    const double longest_s =
        proven          ? patient_review_s
        : d_rules.is_iq ? std::clamp(review_symbols / d_width_hz, least_review_s, most_review_s)
                        : audio_review_s;
    for (;;) {
        while (!d_present.empty() && d_present.front().end_s <= d_reviewed_s)
            d_present.erase(d_present.begin());
        if (d_present.empty())
            return {};
        const interval burst{std::max(d_present[0].begin_s, d_reviewed_s), d_present[0].end_s};
        if (!d_explained.empty() && d_explained[0].begin_s <= burst.begin_s) {
            d_last_frame_s = std::max(d_last_frame_s, d_explained[0].end_s);
            d_reviewed_s = std::max(d_reviewed_s, d_last_frame_s);
            d_explained.erase(d_explained.begin());
            continue;
        }
        const bool meets_frame = !d_explained.empty() && d_explained[0].begin_s <= burst.end_s;
        interval stretch{burst.begin_s, meets_frame ? d_explained[0].begin_s : burst.end_s};
        const bool has_ended = is_last || meets_frame || burst.end_s < settled_s - 1e-3;
        if (!has_ended && settled_s - stretch.begin_s < longest_s)
            return {};
        const double piece_s = d_rules.is_iq ? longest_s : audio_review_s;
        if (!has_ended || stretch.duration_s() > 1.3 * piece_s)
            stretch.end_s = stretch.begin_s + piece_s;
        d_reviewed_s = stretch.end_s;
        const double least_s =
            baud ? shortest_frame_symbols / baud : shortest_burst_symbols / d_width_hz;
        d_is_usual_gap = meets_frame && proven &&
                         d_explained[0].begin_s - d_last_frame_s <
                             std::max(usual_gap_s, usual_gap_symbols / baud);
        if (stretch.duration_s() > least_s)
            return stretch;
    }
}

void signal_receiver::review(const interval& stretch, harvest& results)
{
    const waveform* proven = d_attempts.proven();
    std::vector<waveform> wanted = d_told;
    if (proven && d_told.empty())
        wanted.push_back(*proven);
    const bool is_of_use =
        d_rules.is_blind || (d_rules.describes && stretch.begin_s >= d_next_description_s);
    std::vector<estimate> ranked;
    if (is_of_use && !d_is_usual_gap && !(d_is_whole && d_rules.is_iq)) {
        ranked = classify(stretch);
        const bool is_described = !ranked.empty() && ranked[0].has_clock;
        d_next_description_s =
            stretch.end_s +
            (is_described ? description_pause_s : std::min(stretch.end_s / 30, 2.0)) -
            audio_review_s;
    }
    if (d_rules.is_blind && !d_rules.is_iq)
        d_chooser.add_for_audio(ranked, proven, wanted);
    else if (d_rules.is_blind && !d_is_whole)
        d_chooser.add_for_cut(ranked, proven, d_width_hz, d_may_hide_clock, wanted);
    if (!ranked.empty() || !d_told.empty())
        d_chooser.note_review(stretch.duration_s());
    for (const waveform& one : wanted)
        try_all_ways(one, stretch, results);

    if (!ranked.empty() && ranked[0].has_clock) {
        sighting& seen = d_sightings.emplace_back(sighting{stretch, ranked[0]});
        const decoder* chain = d_attempts.find(waveform_for(seen.found, d_rules.is_iq));
        if (std::isnan(seen.found.snr_db) && chain && chain->last_signal())
            seen.found.snr_db = chain->last_signal()->snr_db;
    }
}

std::vector<estimate> signal_receiver::classify(const interval& stretch)
{
    spectrum::series signal =
        copy({stretch.begin_s - (d_rules.is_iq ? 0 : audio_overlap_s), stretch.end_s},
             likeliest_excision());
    if (d_rules.is_iq)
        spectrum::keep_the_burst(signal);
    signal.samples.resize(
        std::min(signal.samples.size(), most_classified_samples * (d_rules.is_iq ? 1 : 4)));
    if (signal.samples.size() < shortest_burst_symbols)
        return {};
    spectrum::excerpt input(signal.samples.data(), signal.samples.size(), signal.rate_hz);
    if (d_is_whole && is_all_keyed(stretch, input))
        return {};
    std::vector<estimate> ranked = d_rules.is_iq ? spectrum::classify_iq(input, d_width_hz)
                                                 : spectrum::classify_audio(std::move(input));
    for (estimate& one : ranked) {
        d_last_clock_s = one.has_clock ? stretch.end_s : d_last_clock_s;
        if (std::any_of(d_rules.heard_lately.begin(), d_rules.heard_lately.end(),
                        [&](const estimate& heard) { return heard.is_like(one); }))
            one.score += heard_lately_bonus;
    }
    spectrum::rank(ranked);
    const bool is_unending = !d_present.empty() && d_present[0].duration_s() > guessing_s;
    if (d_rules.is_iq && is_unending && stretch.end_s - d_last_clock_s > guessing_s)
        return {};
    return ranked;
}

//! As Morse is. The spectrum at hand rules out most stretches, which spares cutting the tones out.
bool signal_receiver::is_all_keyed(const interval& stretch, const spectrum::excerpt& input) const
{
    return d_lines.all_hz.size() > d_lines.foreign_hz.size() &&
           input.share_near(d_lines.all_hz, keyed_reach_hz) > 0.5f &&
           energy(copy(stretch, excision::all)) <
               keyed_residue * energy(copy(stretch, excision::none));
}

void signal_receiver::try_all_ways(const waveform& wanted, const interval& stretch,
                                   harvest& results)
{
    const double margin = margin_for(wanted.baud);
    const double from_s = std::max(stretch.begin_s - margin - (d_rules.is_iq ? 0 : audio_lead_s),
                                   d_last_frame_s - margin / 2);
    d_attempts.ask(wanted, excision::none, from_s, stretch.end_s + margin);
    if (wanted.is_for_fading()) { // these have notches of their own
        run(results);
        return;
    }
    if (!d_lines.foreign_hz.empty())
        d_attempts.ask(wanted, excision::foreign, from_s, stretch.end_s + margin);
    if (d_lines.all_hz.size() > d_lines.foreign_hz.size() && !d_is_whole && d_chooser.tries_hard())
        d_attempts.ask(wanted, excision::all, from_s, stretch.end_s + margin);
    run(results);
    const bool is_explained =
        std::any_of(d_explained.begin(), d_explained.end(), [&](const interval& frame) {
            return frame.begin_s < stretch.end_s - 0.01 && frame.end_s > stretch.end_s - margin &&
                   frame.begin_s < stretch.begin_s + margin;
        });
    if (!is_explained && (d_chooser.tries_hard() || !d_told.empty()) &&
        wanted.baud < most_retuned_baud)
        try_without_steps(wanted, stretch, results);
}

void signal_receiver::try_without_steps(const waveform& wanted, const interval& stretch,
                                        harvest& results)
{
    const std::optional<spectrum::modulation> kind = wanted.stepped_as(d_rules.is_iq);
    const decoder* chain = d_attempts.find(wanted);
    if (!kind || !chain || d_tape.rate_hz() > most_excised_rate_hz)
        return;
    const std::optional<dsp::soft_run>& last = chain->last_signal();
    if (d_is_whole && (!last || last->start_s < stretch.begin_s - 1))
        return;
    const double centre_hz = d_is_whole ? last->freq_hz : 0, margin = margin_for(wanted.baud);
    const double from_s = d_tape.time_s(
        d_tape.position_at(std::max(stretch.end_s - longest_frame_s, d_last_frame_s - margin / 4)));
    spectrum::series signal = copy({from_s, stretch.end_s + margin / 4}, likeliest_excision());
    if (signal.duration_s() * wanted.baud < shortest_frame_symbols)
        return;
    if (!spectrum::remove_steps(signal, d_rules.is_iq, centre_hz, *kind, wanted.baud))
        return;
    const size_t first = results.frames.size();
    d_attempts.try_once(wanted, signal.samples, from_s, d_rules.repair_patterns, results);
    note_frames(results, first);
}

spectrum::series signal_receiver::copy(const interval& stretch, excision lines) const
{
    const int64_t first = d_tape.position_at(stretch.begin_s);
    const int64_t end = std::max(first, d_tape.position_at(stretch.end_s));
    if (lines == excision::none)
        return {{d_tape.at(first), d_tape.at(end)}, d_tape.rate_hz()};
    // Where a carrier is cut off it splatters, so that is kept outside the stretch.
    const int64_t before = d_tape.position_at(stretch.begin_s - excision_margin_s);
    const int64_t after = std::max(end, d_tape.position_at(stretch.end_s + excision_margin_s));
    std::vector<dsp::sample> cleaned;
    spectrum::excisor excisor(d_tape.rate_hz(), d_width_hz);
    excisor.push(d_tape.at(before), after - before, d_lines.of(lines), cleaned);
    excisor.flush(d_lines.of(lines), cleaned);
    return {{cleaned.begin() + (first - before), cleaned.begin() + (end - before)},
            d_tape.rate_hz()};
}

excision signal_receiver::likeliest_excision() const
{
    return d_lines.foreign_hz.empty() ? excision::none : excision::foreign;
}

} // namespace gr::skystation::band
