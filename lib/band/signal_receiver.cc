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
constexpr double review_symbols = 4000;
constexpr double longest_frame_s = 4.5;
constexpr size_t most_pieces = 4;
//! An FM receiver's noise is louder than its signals, but by less than this.
constexpr float squelch_contrast = 30;
const std::vector<double> no_lines;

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
      d_attempts(d_history, input_for(kind, d_history.rate_hz(), width_hz), rules.options)
{
}

void signal_receiver::note(const explanation& given)
{
    d_schedule.note(given);
    if (given.is_frame) {
        d_frame = given.when.end_s > d_frame.when.end_s ? given : d_frame;
        d_budget.note_success();
    }
}

void signal_receiver::update(situation now, bool is_last, findings& found)
{
    d_now = std::move(now);
    d_is_last = is_last;
    d_schedule.note_burst(d_now);
    run(found);

    for (const double now_s = is_last ? INFINITY : d_history.end_s();;) {
        const double review_s = has_frames() ? most_review_s
                                             : std::clamp(review_symbols / d_now.band.width_hz(),
                                                          least_review_s, most_review_s);
        // The decoders that are running get the time to account for a stretch first.
        const std::optional<stretch> next =
            d_schedule.next(now_s - 1e-6, now_s - margin_s(likely_baud()), review_s);
        if (!next)
            return;
        const bool may_show = !next->look.is_part ||
                              (next->look.snr > clear_snr && d_budget.is_due(next->when.end_s));
        if (may_show && (next->when.end_s - next->since_s) * likely_baud() > shortest_frame_symbols)
            for (const stretch& piece : pieces_of(*next))
                review(piece, found);
    }
}

//! Bursts that follow one another closely may be of different kinds, so each is reviewed alone.
std::vector<stretch> signal_receiver::pieces_of(const stretch& whole) const
{
    if (d_kind == view::fm_audio || whole.look.snr < clear_snr ||
        !d_budget.is_due(whole.when.end_s))
        return {whole};
    const double start_s = d_history.nearest_s(whole.when.begin_s);
    const double edge_s = shortest_frame_symbols / d_history.rate_hz();
    const spectrum::series wide = d_history.copy(whole.when);
    if (wide.duration_s() < 2 * edge_s)
        return {whole};
    const spectrum::series own =
        spectrum::excerpt(wide).band(band_at(start_s, whole.look), wide.rate_hz);
    std::vector<stretch> pieces;
    for (const interval& burst : spectrum::clear_bursts(own)) {
        const bool is_first = burst.begin_s < edge_s;
        const bool is_last = burst.end_s > own.duration_s() - edge_s;
        const interval when{start_s + burst.begin_s, start_s + burst.end_s};
        const double since_s = is_first ? whole.since_s : when.begin_s;
        if ((when.end_s - since_s) * whole.look.band.width_hz() > shortest_frame_symbols)
            pieces.push_back({when, since_s, whole.is_closed || !is_last,
                              whole.touches_frame && (is_first || is_last), whole.look, true});
    }
    // Keying and fading make many.
    return pieces.empty() || pieces.size() > most_pieces ? std::vector{whole} : pieces;
}

//! It is the signal's band in the history's frequencies.
span signal_receiver::band_at(double time_s, const situation& look) const
{
    return spectrum::span_around(look.band.centre_hz() - d_history.centre_hz_at(time_s),
                                 look.band.width_hz());
}

bool signal_receiver::may_guess_on(const stretch& next) const
{
    return d_rules.may_guess && d_budget.is_due(next.when.end_s);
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
    const auto judge = [this](const heard_frame& heard) { return is_news(heard); };
    d_attempts.run(d_now.lines_hz, d_is_last, judge, found);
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
    heard_frame& heard = found.frames[number];
    const examination result = examine(heard.when(), d_kind != view::fm_audio, d_now, found);
    const modems::hypothesis* best = result.seen.confirmed();
    if (best && modems::is_same_signal(best->sender, heard.sender))
        return;
    heard.fit_share = 0;
    heard.is_doubtful = d_kind == view::iq && d_now.snr > clear_snr;
    if (!best)
        return;
    const trial better{mode(best->sender), result.is_cleaned, best->fit.share};
    const interval since{heard.frame.start_s - margin_s(best->sender.baud), d_history.end_s()};
    if (try_once(better, copy(since, result.is_cleaned ? d_now.lines_hz : no_lines), since.begin_s,
                 found)) {
        d_attempts.stop(found);
        d_attempts.ask(better, {since.begin_s, since.end_s + most_review_s});
    }
}

void signal_receiver::review(const stretch& next, findings& found)
{
    // Flags and a pause need no explaining.
    const bool is_usual_gap =
        next.touches_frame &&
        next.when.end_s - next.since_s < 2 * margin_s(likely_baud()) + least_review_s;
    // The gaps of a strong or disturbed signal are tried too, until they have often proved empty.
    if (is_usual_gap) {
        if ((next.look.snr <= clear_snr && !next.look.is_disturbed()) ||
            !d_gap_budget.is_due(next.when.end_s))
            return;
        d_gap_budget.note_failure(next.when);
    }
    std::vector<trial> trials;
    add_told(next, trials);
    add_identified(next, is_usual_gap, trials, found);
    if (!trials.empty() && !d_now.may_start && !is_decoding()) {
        found.was_passed_over = true;
        return;
    }

    for (const trial& one : trials) {
        // What fits reaches back to the last frame, a named mode to the start of the burst, and a
        // guess over one more stretch.
        const bool fits = one.fit_share > 0, is_guess = !fits && one.wanted.sender.name.empty();
        const double from_s =
            std::max(next.when.begin_s - (is_guess ? next.when.duration_s() : longest_frame_s),
                     fits ? std::min(d_frame.when.end_s, next.when.begin_s) : next.since_s);
        // What fits also runs on until the next review, so that a long frame is not kept waiting.
        const double open_until_s = next.is_closed ? 0 : d_history.end_s() + fits * most_review_s;
        const double margin = margin_s(one.wanted.sender.baud);
        d_attempts.ask(one, {from_s - margin, std::max(next.when.end_s + margin, open_until_s)});
        run(found);
        if (d_schedule.has_frame_within(next.when))
            return d_gap_budget.note_success();
    }
    if (!trials.empty() && d_kind != view::fm_audio && may_guess_on(next)) {
        const mode& likeliest = trials[0].wanted;
        const interval burst =
            interval{std::max(next.when.end_s - longest_frame_s, next.since_s), next.when.end_s}
                .widened(margin_s(likeliest.sender.baud) / 4);
        spectrum::series signal =
            copy(burst, trials[0].removes_carriers ? next.look.lines_hz : no_lines);
        if (likeliest.modem().remove_steps(likeliest.sender, signal))
            try_once(trials[0], signal, burst.begin_s, found);
    }
    if (!is_usual_gap && d_budget.is_due(next.when.end_s) &&
        !d_schedule.has_frame_within(next.when))
        d_budget.note_failure(next.when);
}

//! Each named mode also has a decoder on the whole input, which audio need not repeat.
void signal_receiver::add_told(const stretch& next, std::vector<trial>& trials) const
{
    // The likelier way comes first.
    for (bool removes_carriers : {next.look.has_foreign_lines, !next.look.has_foreign_lines}) {
        for (const mode& told : d_rules.told) {
            const modems::modem& modem = told.modem();
            const bool is_fm_audio = !d_rules.is_iq && modem.is_fm(told.sender);
            const bool fits =
                d_kind == view::fm_audio
                    ? is_fm_audio && removes_carriers
                    : !is_fm_audio && modem.may_be(told.sender, next.look.band.width_hz());
            // A channel can do no more for a weak signal that the decoder at the centre has to
            // itself, unless that must find FSK so far below the noise that a narrow search helps.
            const bool gains =
                modem.about.equalises ||
                (modem.is_fm(told.sender) && told.weakest_db == framing::concatenated_snr_db);
            const bool is_heard =
                d_kind == view::iq && next.look.snr < clear_snr && !gains &&
                !(removes_carriers ? next.look.is_disturbed() : next.look.has_neighbour) &&
                std::abs(next.look.band.centre_hz()) < told.sender.baud;
            if (fits && !is_heard)
                trials.push_back({told, removes_carriers && !modem.about.rejects_carriers});
        }
        if (next.look.lines_hz.empty() || !may_guess_on(next))
            break;
    }
}

void signal_receiver::add_identified(const stretch& next, bool is_gap, std::vector<trial>& trials,
                                     findings& found)
{
    const bool is_blind = d_rules.is_blind && d_rules.may_guess;
    if (is_gap ? !is_blind || d_kind == view::fm_audio ||
                     next.when.duration_s() * next.look.band.width_hz() < 2 * shortest_frame_symbols
               : !is_blind && !d_budget.is_due(next.when.end_s))
        return;
    examination result = examine(next.when, next.is_one_burst, next.look, found);
    // A gap beside a frame may hold another transmitter's, but only what fits is worth a decoder.
    const bool may_guess = may_guess_on(next) && !is_gap && !next.look.is_part;
    // A long preamble may hide what the rest of a strong burst is.
    if (next.is_one_burst && next.is_closed && may_guess && !result.seen.confirmed() &&
        result.holds == result.data)
        if (examination end =
                examine({next.when.end_s - next.when.duration_s() / 3, next.when.end_s}, true,
                        next.look, found);
            end.seen.confirmed())
            result = std::move(end);
    const auto& [seen, is_cleaned, holds] = result;
    if (holds == result.carrier || (next.look.is_part && !seen.confirmed()))
        return trials.clear();
    // A narrower signal has a channel of its own, unless another burst has hidden its track.
    if (holds == result.narrower && !may_guess_on(next))
        return trials.clear();
    if (!d_rules.is_blind || (is_gap && !seen.confirmed()))
        return;

    circumstances given{next.look.snr < clear_snr, next.when.end_s - next.since_s, is_cleaned,
                        !next.look.lines_hz.empty(), d_attempts.proven()};
    given.may_guess = may_guess && holds == result.data;
    given.is_always_there = d_kind == view::fm_audio && d_rules.may_guess;
    given.thinks_again = given.may_guess && !d_budget.is_spent() &&
                         (!seen.confirmed() || next.is_closed || d_budget.has_failed());
    for (trial& one : choose_trials(seen, given)) {
        // The detectors for weak coded signals are too dear for the products of clipping.
        if (d_rules.clipped_s > next.when.begin_s)
            one.wanted.weakest_db.reset();
        trials.push_back(std::move(one));
    }
}

//! It leaves out the noise before and after a burst, and what is too much to be needed.
interval signal_receiver::worth_examining(const interval& when, bool is_one_burst) const
{
    // In audio a burst may lie across two stretches.
    const bool is_audio = d_kind == view::fm_audio;
    const double from_s = d_history.nearest_s(when.begin_s - is_audio * margin_s(INFINITY));
    interval part{0, d_history.nearest_s(when.end_s) - from_s};
    if (!is_one_burst)
        part = spectrum::loudest_part(d_history.copy({from_s, when.end_s}),
                                      is_audio ? squelch_contrast : 2);
    const double longest_s = is_audio ? INFINITY : most_examined_samples / d_history.rate_hz();
    return {from_s + part.begin_s, from_s + std::min(part.end_s, part.begin_s + longest_s)};
}

signal_receiver::examination signal_receiver::examine(const interval& when, bool is_one_burst,
                                                      const situation& look, findings& found)
{
    const interval examined = worth_examining(when, is_one_burst);
    const double begin_s = examined.begin_s;
    if (examined.duration_s() * d_history.rate_hz() < shortest_frame_symbols)
        return {};

    examination likelier;
    // The lines stay in at first, since FSK of index 1 without its own is BPSK.
    for (bool removes_carriers : {false, true}) {
        // A few steady tones in audio would fit as two levels.
        if (!removes_carriers && d_kind == view::fm_audio && look.has_foreign_lines)
            continue;
        spectrum::observation observed(d_kind,
                                       copy(examined, removes_carriers ? look.lines_hz : no_lines),
                                       band_at(begin_s, look), d_history.centre_hz_at(begin_s));
        observed.is_group = look.is_group;
        if (look.is_line && is_carrier(observed, look.snr)) {
            found.sightings.push_back({when, look.band, 0, "carrier"});
            return {{}, false, examination::carrier};
        }
        if (d_now.is_in_speech && !sound::speech(observed.fm_audio()).may_hold_data())
            return {{}, false, examination::speech};
        identification seen = identify(observed);
        if (const modems::hypothesis* confirmed = seen.confirmed()) {
            const auto& [sender, clock, fit, needs_no_clock] = *confirmed;
            const interval fitted{begin_s + fit.when.begin_s, begin_s + fit.when.end_s};
            const double freq_hz = observed.centre_hz + fit.offset_hz;
            const explanation given{fitted.covers(examined) ? when : fitted,
                                    band_of(sender, freq_hz, d_rules.is_iq), sender.baud, false};
            if (!given.band.covers(look.band))
                return {std::move(seen), removes_carriers, examination::narrower};
            found.explanations.push_back(given);
            found.sightings.push_back({given.when, shown_band(sender, freq_hz, d_rules.is_iq),
                                       dsp::to_db(fit.share / (1 - fit.share)), sender.modulation,
                                       sender.baud});
            return {std::move(seen), removes_carriers};
        }
        if (!removes_carriers || look.has_foreign_lines)
            likelier = {std::move(seen), removes_carriers};
        // The lines of a signal that repeats are its own.
        const std::vector<modems::hypothesis>& ranked = likelier.seen.hypotheses;
        const bool repeats = !ranked.empty() && ranked[0].fit.is_repetitive;
        if (look.lines_hz.empty() || !d_budget.is_due(when.end_s) ||
            (repeats && !look.has_foreign_lines))
            break;
    }
    return likelier;
}

//! Decodes a piece of the past by itself, and says whether that gave a frame.
bool signal_receiver::try_once(const trial& wanted, const spectrum::series& signal, double start_s,
                               findings& found)
{
    const size_t earlier = found.frames.size();
    d_attempts.try_once(wanted, signal, start_s, found);
    for (size_t n = earlier; n < found.frames.size(); ++n)
        is_news(found.frames[n]);
    return found.frames.size() > earlier;
}

spectrum::series signal_receiver::copy(const interval& when,
                                       const std::vector<double>& without_hz) const
{
    if (without_hz.empty())
        return d_history.copy(when);
    // A carrier splatters where it is cut off.
    const interval around = when.widened(spectrum::excisor::segment_s);
    const spectrum::series raw = d_history.copy(around);
    std::vector<dsp::sample> cleaned;
    spectrum::excisor excisor(raw.rate_hz);
    excisor.aim_at(without_hz, d_history.centre_hz_at(when.end_s));
    excisor.push(raw.samples.data(), raw.samples.size(), cleaned);
    excisor.flush(cleaned);
    const auto at = [&](double time_s) {
        return cleaned.begin() +
               (d_history.position_at(time_s) - d_history.position_at(around.begin_s));
    };
    return {{at(when.begin_s), at(when.end_s)}, raw.rate_hz};
}

} // namespace gr::skystation::band
