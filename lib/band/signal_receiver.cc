// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/signal_receiver.h"

#include "band/choice.h"
#include "framing/codec.h"
#include "sound/speech.h"

#include <algorithm>

namespace gr::skystation::band {
namespace {

using spectrum::view;

constexpr double search_widths = 0.6;
// A review takes enough of a signal to show a weak clock, and soon enough to keep up.
constexpr double review_symbols = 4000, least_review_s = 0.4, most_review_s = 1.5;
constexpr double shortest_frame_symbols = 100, longest_frame_s = 4.5;
constexpr size_t most_examined_samples = 1 << 16, most_pieces = 4;
//! An FM receiver's noise is louder than its signals, but by less than this.
constexpr float squelch_contrast = 30;
constexpr float fading_per_row = 0.9f;
constexpr double excision_margin_s = 0.15; // A carrier splatters for so long where it is cut off.

modems::input input_for(view kind, double rate_hz, double width_hz)
{
    if (kind == view::fm_audio)
        return {rate_hz, false};
    return {rate_hz, true, search_widths * width_hz, kind};
}

} // namespace

signal_receiver::signal_receiver(const policy& rules, view kind, history samples, double width_hz)
    : d_rules(rules),
      d_kind(kind),
      d_history(std::move(samples)),
      d_attempts(d_history, input_for(kind, d_history.rate_hz(), width_hz), width_hz)
{
}

void signal_receiver::note(const explanation& given)
{
    d_schedule.note(given);
    if (given.is_covered)
        d_attempts.end_leases(given.when);
    if (given.is_frame) {
        d_frame = given.when.end_s > d_frame.when.end_s ? given : d_frame;
        d_budget.note_success();
    }
}

void signal_receiver::update(situation now, bool is_last, findings& found)
{
    // A stretch is reviewed after its burst, and counts as strong if any of it was.
    if (std::isfinite(pending_s()))
        now.snr = std::max(now.snr, d_now.snr * fading_per_row);
    d_now = std::move(now);
    d_is_last = is_last;
    d_schedule.note_burst(d_now.burst);
    run(found);

    for (;;) {
        // The decoders that are running get the time to account for a stretch first.
        const double now_s = is_last ? INFINITY : d_history.end_s();
        const double settled_s =
            std::min(now_s - margin_s(1 / symbol_s()), d_now.among_others.settled_s);
        const double review_s = has_frames() ? most_review_s
                                             : std::clamp(review_symbols / d_now.band.width_hz(),
                                                          least_review_s, most_review_s);
        const std::optional<stretch> next = d_schedule.next(now_s - 1e-6, settled_s, review_s);
        if (!next)
            return;
        const bool may_show = !d_now.among_others.is_overshadowed ||
                              (d_now.snr > clear_snr && d_budget.is_due(next->when.end_s));
        if (may_show && next->when.end_s - next->since_s > shortest_frame_symbols * symbol_s())
            for (const stretch& piece : pieces_of(*next))
                review(piece, found);
    }
}

//! Bursts that follow one another closely may be of different kinds, so each is reviewed alone.
std::vector<stretch> signal_receiver::pieces_of(const stretch& whole) const
{
    if (d_kind == view::fm_audio || d_now.snr < clear_snr || !d_budget.is_due(whole.when.end_s))
        return {whole};
    const double start_s = d_history.time_s(d_history.position_at(whole.when.begin_s));
    const double edge_s = shortest_frame_symbols / d_history.rate_hz();
    const spectrum::series wide = d_history.copy(whole.when);
    if (wide.duration_s() < 2 * edge_s)
        return {whole};
    const spectrum::series own = spectrum::excerpt(wide).band(band_at(start_s), wide.rate_hz);
    std::vector<stretch> pieces;
    for (const interval& burst : spectrum::clear_bursts(own)) {
        const bool is_first = burst.begin_s < edge_s;
        const bool is_last = burst.end_s > own.duration_s() - edge_s;
        const interval when{start_s + burst.begin_s, start_s + burst.end_s};
        const double since_s = is_first ? whole.since_s : when.begin_s;
        if ((when.end_s - since_s) * d_now.band.width_hz() > shortest_frame_symbols)
            pieces.push_back({when, since_s, whole.is_closed || !is_last,
                              whole.touches_frame && (is_first || is_last), true});
    }
    // Keying and fading make many.
    return pieces.empty() || pieces.size() > most_pieces ? std::vector{whole} : pieces;
}

//! It is the signal's band in the history's frequencies.
span signal_receiver::band_at(double time_s) const
{
    return spectrum::span_around(d_now.band.centre_hz() - d_history.centre_hz_at(time_s),
                                 d_now.band.width_hz());
}

//! Until a frame says more, a signal's width has to do.
double signal_receiver::symbol_s() const
{
    return 1 / (d_frame.baud ? d_frame.baud : d_now.band.width_hz());
}

bool signal_receiver::is_news(const heard_frame& heard)
{
    const explanation given = explanation_of(heard, d_rules.is_iq);
    if (!given.accounts_for(d_now.band) || d_schedule.has_frame(given.when))
        return false;
    note(given);
    return true;
}

void signal_receiver::run(findings& found)
{
    const size_t earlier = found.frames.size();
    const bool was_proven = is_proven();
    const explanation last = d_frame;
    d_attempts.run(
        {lines_hz(), d_rules.options}, d_is_last,
        [this](const heard_frame& heard) { return is_news(heard); }, found);
    if (found.frames.size() == earlier || !d_rules.is_blind)
        return;
    const heard_frame& first = found.frames[earlier];
    const bool has_jumped = std::abs(first.frame.freq_hz - last.band.centre_hz()) > last.baud / 20;
    if (was_proven ? has_jumped : first.fit_share == 0)
        verify(earlier, found);
}

//! A strong signal may come through the wrong demodulator, as BPSK does through a discriminator. So
//! the first frame of a guess or of another transmitter is identified on its own, and decoded again
//! if it is something else.
void signal_receiver::verify(size_t number, findings& found)
{
    const heard_frame heard = found.frames[number];
    const auto [seen, is_cleaned, is_ruled_out, is_spoken] =
        examine(heard.when(), d_kind != view::fm_audio, found);
    const modems::hypothesis* best = seen.confirmed();
    if (best && modems::is_same_signal(best->sender, heard.sender))
        return;
    found.frames[number].fit_share = 0;
    found.frames[number].is_doubtful = d_kind == view::iq && d_now.snr > clear_snr;
    if (!best)
        return;
    const trial better{mode(best->sender), is_cleaned, best->fit.share};
    const double margin = margin_s(best->sender.baud);
    const double from_s = d_history.time_s(d_history.position_at(heard.frame.start_s - margin));
    results again;
    d_attempts.try_once(better, copy({from_s, d_history.end_s()}, is_cleaned), from_s,
                        d_rules.options, again);
    if (again.frames.empty())
        return;
    d_attempts.stop(found);
    d_attempts.ask(better, {from_s, d_history.end_s() + most_review_s});
    d_attempts.run(
        {lines_hz(), d_rules.options}, d_is_last,
        [this](const heard_frame& one) { return is_news(one); }, found);
}

void signal_receiver::review(const stretch& next, findings& found)
{
    // Flags and a pause need no explaining.
    const bool is_usual_gap =
        next.touches_frame &&
        next.when.end_s - next.since_s < 2 * margin_s(1 / symbol_s()) + least_review_s;
    std::vector<trial> trials;
    // The gaps of a strong or disturbed signal are tried too, until they have often proved empty.
    const bool tries_gap = is_usual_gap && (d_now.snr > clear_snr || is_disturbed()) &&
                           d_gap_budget.is_due(next.when.end_s);
    if (tries_gap)
        d_gap_budget.note_failure(next.when);
    if (!is_usual_gap || tries_gap)
        add_told(next, trials);
    if (!is_usual_gap)
        add_identified(next, trials, found);
    else if (tries_gap && d_rules.is_blind && d_rules.may_guess && d_kind != view::fm_audio)
        add_other_signal(next, trials, found);
    if (!trials.empty() && !d_now.among_others.may_start && !is_decoding()) {
        found.was_passed_over = true;
        return;
    }

    const auto has_succeeded = [&] { return d_schedule.has_frame_within(next.when); };
    for (const trial& one : trials) {
        const double margin = margin_s(one.wanted.sender.baud);
        // What fits runs on until the next review, so that a long frame is not kept waiting.
        const double open_until_s = d_history.end_s() + (one.fit_share > 0) * most_review_s;
        d_attempts.ask(one,
                       {earliest_s(one, next) - margin,
                        std::max(next.when.end_s + margin, next.is_closed ? 0 : open_until_s)});
        run(found);
        if (has_succeeded())
            return d_gap_budget.note_success();
    }
    if (!d_budget.is_due(next.when.end_s))
        return;
    if (!trials.empty())
        try_without_steps(trials.front(), next, found);
    if (!is_usual_gap && !has_succeeded())
        d_budget.note_failure(next.when);
}

//! A hypothesis that fits reaches back to the last frame, a named mode to the start of the burst,
//! and a guess over one more stretch.
double signal_receiver::earliest_s(const trial& one, const stretch& next) const
{
    const bool is_guess = one.fit_share == 0 && one.wanted.sender.name.empty();
    const double reach_s = is_guess ? next.when.duration_s() : longest_frame_s;
    const double last_frame_s = std::min(d_frame.when.end_s, next.when.begin_s);
    return std::max(next.when.begin_s - reach_s, one.fit_share > 0 ? last_frame_s : next.since_s);
}

bool signal_receiver::is_disturbed() const
{
    return d_now.has_neighbour || !d_now.foreign_lines_hz.empty();
}

//! Whether to take the carriers out, the likelier way first.
std::vector<bool> signal_receiver::ways() const
{
    if (!d_now.foreign_lines_hz.empty())
        return {true, false};
    if (!d_now.steady_lines_hz.empty())
        return {false, true};
    return {false};
}

const std::vector<double>& signal_receiver::lines_hz() const
{
    return d_now.foreign_lines_hz.empty() ? d_now.steady_lines_hz : d_now.foreign_lines_hz;
}

//! Each named mode also has a decoder on the whole input, which audio need not repeat.
void signal_receiver::add_told(const stretch& next, std::vector<trial>& trials) const
{
    const bool is_due = d_rules.may_guess && d_budget.is_due(next.when.end_s);
    // What is below the noise, and has often given nothing, is most likely a ripple of the noise.
    if (!is_due && d_kind == view::iq && d_now.snr < 1)
        return;
    for (bool removes_carriers : ways()) {
        for (const mode& told : d_rules.told) {
            const modems::modem& modem = told.modem();
            const bool is_fm_audio = !d_rules.is_iq && modem.is_fm(told.sender);
            const bool fits =
                d_kind == view::fm_audio
                    ? is_fm_audio && removes_carriers
                    : !is_fm_audio && modem.may_be(told.sender, d_now.band.width_hz());
            // A channel can do no more for a weak signal that the decoder at the centre has to
            // itself, unless that must find FSK so far below the noise that a narrow search helps.
            const bool gains =
                modem.about.equalises ||
                (modem.is_fm(told.sender) && told.weakest_db == framing::concatenated_snr_db);
            const bool is_heard = d_kind == view::iq && d_now.snr < clear_snr && !gains &&
                                  !(removes_carriers ? is_disturbed() : d_now.has_neighbour) &&
                                  std::abs(d_now.band.centre_hz()) < told.sender.baud;
            if (fits && !is_heard)
                trials.push_back({told, removes_carriers && !modem.about.rejects_carriers});
        }
        if (!is_due)
            break;
    }
}

void signal_receiver::add_identified(const stretch& next, std::vector<trial>& trials,
                                     findings& found)
{
    const bool is_due = d_rules.may_guess && d_budget.is_due(next.when.end_s);
    if ((!d_rules.is_blind || !d_rules.may_guess) && !d_budget.is_due(next.when.end_s))
        return;
    examination result = examine(next.when, next.is_one_burst, found);
    // A long preamble may hide what the rest of a strong burst is.
    if (next.is_one_burst && next.is_closed && is_due && !d_now.among_others.is_overshadowed &&
        !result.seen.confirmed() && !result.is_ruled_out && !result.is_speech)
        if (examination end = examine(
                {next.when.end_s - next.when.duration_s() / 3, next.when.end_s}, true, found);
            end.seen.confirmed() && !end.is_ruled_out)
            result = std::move(end);
    const auto& [seen, is_cleaned, is_ruled_out, is_spoken] = result;
    if (is_spoken)
        return;
    if (is_ruled_out || (d_now.among_others.is_overshadowed && !seen.confirmed())) {
        trials.clear();
        return;
    }
    if (const modems::hypothesis* sure = seen.confirmed(); sure && sure->fit.is_clean())
        trials.erase(std::remove_if(trials.begin(), trials.end(),
                                    [&](const trial& told) {
                                        return told.wanted.modem().about.label !=
                                               modems::modem_of(sure->sender).about.label;
                                    }),
                     trials.end());
    if (!d_rules.is_blind)
        return;

    const trial* proven = d_attempts.proven();
    const bool is_weak = d_now.snr < clear_snr;
    circumstances given{is_weak, next.when.end_s - next.since_s, is_cleaned, ways().size() > 1};
    given.proven = proven ? &proven->wanted.sender : nullptr;
    given.may_guess = is_due;
    given.is_always_there = d_kind == view::fm_audio && d_rules.may_guess;
    given.thinks_again = is_due && !d_budget.is_spent() &&
                         (!seen.confirmed() || next.is_closed || d_budget.has_failed());
    for (trial& one : choose_trials(seen, given))
        trials.push_back(std::move(one));
}

//! A gap beside a frame may hold another transmitter's, but only what fits there is worth a
//! decoder.
void signal_receiver::add_other_signal(const stretch& gap, std::vector<trial>& trials,
                                       findings& found)
{
    if (gap.when.duration_s() * d_now.band.width_hz() < 2 * shortest_frame_symbols)
        return;
    const examination result = examine(gap.when, gap.is_one_burst, found);
    if (const modems::hypothesis* best = result.seen.confirmed(); best && !result.is_ruled_out)
        trials.push_back({mode(best->sender), result.is_cleaned, best->fit.share});
}

signal_receiver::examination signal_receiver::examine(const interval& when, bool is_one_burst,
                                                      findings& found)
{
    examination likelier;
    // The lines stay in at first, since FSK of index 1 without its own is BPSK.
    for (size_t way = 0; way < ways().size(); ++way) {
        const bool removes_carriers = way > 0;
        // In audio a burst may lie across two stretches, with nothing to show where.
        interval examined{when.begin_s - (d_kind == view::fm_audio ? excision_margin_s : 0),
                          when.end_s};
        examined.begin_s = d_history.time_s(d_history.position_at(examined.begin_s));
        spectrum::series signal = copy(examined, removes_carriers);
        if (!is_one_burst)
            examined.begin_s +=
                spectrum::keep_the_burst(signal, d_kind == view::fm_audio ? squelch_contrast : 2);
        if (signal.samples.size() > most_examined_samples && d_kind != view::fm_audio)
            signal.samples.resize(most_examined_samples);
        examined.end_s = examined.begin_s + signal.duration_s();
        if (signal.samples.size() < shortest_frame_symbols)
            return {};

        const double tuned_hz = d_history.centre_hz_at(examined.begin_s);
        spectrum::observation observed(d_kind, signal, band_at(examined.begin_s), tuned_hz);
        observed.is_group = d_now.is_group;
        if (d_now.is_line && is_carrier(observed, d_now.snr)) {
            found.sightings.push_back({when, d_now.band, 0, "carrier"});
            return {{}, false, true};
        }
        if (way == 0 && d_kind != view::fm_audio)
            d_is_one_signal = d_now.snr > clear_snr && observed.has_constant_envelope();
        if (d_now.among_others.is_in_speech && !sound::speech(observed.fm_audio()).may_hold_data())
            return {{}, false, false, true};
        identification seen = identify(observed, d_rules.heard_lately);
        if (const modems::hypothesis* confirmed = seen.confirmed()) {
            const bool is_all = report(*confirmed, when, examined, observed.centre_hz, found);
            return {std::move(seen), removes_carriers, !is_all};
        }
        if (way == 0 || !d_now.foreign_lines_hz.empty())
            likelier = {std::move(seen), removes_carriers};
        // The lines of a signal that repeats are its own.
        const std::vector<modems::hypothesis>& ranked = likelier.seen.hypotheses;
        const bool repeats = !ranked.empty() && ranked[0].fit.is_repetitive;
        if (!d_budget.is_due(when.end_s) || (repeats && d_now.foreign_lines_hz.empty()))
            break;
    }
    return likelier;
}

//! Tells the others what fits here, and returns true, if that accounts for this signal's band.
bool signal_receiver::report(const modems::hypothesis& confirmed, const interval& when,
                             const interval& examined, double centre_hz, findings& found) const
{
    const auto& [sender, clock, fit, needs_no_clock] = confirmed;
    const interval fitted{examined.begin_s + fit.when.begin_s, examined.begin_s + fit.when.end_s};
    const explanation given{fitted.covers(examined) ? when : fitted,
                            band_of(sender, centre_hz + fit.offset_hz, d_rules.is_iq), sender.baud,
                            false};
    if (!given.band.covers(d_now.band))
        return false;
    found.explanations.push_back(given);
    found.sightings.push_back(
        {given.when, shown_band(sender, centre_hz + fit.offset_hz, d_rules.is_iq),
         dsp::to_db(fit.share / (1 - fit.share)), sender.modulation, sender.baud});
    return true;
}

void signal_receiver::try_without_steps(const trial& likeliest, const stretch& next,
                                        findings& found)
{
    if (d_kind == view::fm_audio || !d_rules.may_guess)
        return;
    const transmitter& sender = likeliest.wanted.sender;
    const double margin = margin_s(sender.baud) / 4;
    const double from_s = d_history.time_s(
        d_history.position_at(std::max(next.when.end_s - longest_frame_s, next.since_s - margin)));
    spectrum::series signal = copy({from_s, next.when.end_s + margin}, likeliest.removes_carriers);
    if (!likeliest.wanted.modem().remove_steps(sender, signal))
        return;
    const size_t earlier = found.frames.size();
    d_attempts.try_once(likeliest, signal, from_s, d_rules.options, found);
    for (size_t n = earlier; n < found.frames.size(); ++n)
        is_news(found.frames[n]);
}

spectrum::series signal_receiver::copy(const interval& when, bool removes_carriers) const
{
    if (!removes_carriers)
        return d_history.copy(when);
    const interval around = when.widened(excision_margin_s);
    const spectrum::series raw = d_history.copy(around);
    std::vector<dsp::sample> cleaned;
    spectrum::excisor excisor(raw.rate_hz, d_now.band.width_hz());
    excisor.aim_at(lines_hz(), d_history.centre_hz_at(when.end_s));
    excisor.push(raw.samples.data(), raw.samples.size(), cleaned);
    excisor.flush(cleaned);
    const auto at = [&](double time_s) {
        return cleaned.begin() +
               (d_history.position_at(time_s) - d_history.position_at(around.begin_s));
    };
    return {{at(when.begin_s), at(when.end_s)}, raw.rate_hz};
}

} // namespace gr::skystation::band
