// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/attempts.h"

#include "spectrum/tracker.h"

#include <utility>

namespace gr::skystation::band {
namespace {

constexpr double lease_s = 10; // A decoder runs on for so long after news.

} // namespace

bool trial::covers(const trial& other) const
{
    const bool is_deep_enough = is_uncoded || wanted.weakest_db || !other.wanted.weakest_db;
    return is_deep_enough && removes_carriers == other.removes_carriers &&
           wanted.sender.name == other.wanted.sender.name &&
           modems::is_same_signal(wanted.sender, other.wanted.sender);
}

void attempts::ask(const trial& wanted, const interval& when)
{
    for (attempt& one : d_running)
        if (one.tried.covers(wanted)) {
            one.until_s = std::max(one.until_s, when.end_s);
            one.tried.fit_share = std::max(one.tried.fit_share, wanted.fit_share);
            return;
        }
    if (std::optional<attempt> made = start(wanted, when))
        d_running.push_back(std::move(*made));
}

std::optional<attempts::attempt> attempts::start(const trial& wanted, const interval& when) const
{
    const int64_t position = d_history.position_at(when.begin_s);
    try {
        attempt made{wanted,
                     {{wanted.wanted}, d_input, d_history.time_s(position)},
                     {},
                     position,
                     when.end_s};
        if (wanted.removes_carriers)
            made.excisor.emplace(d_history.rate_hz());
        return made;
    } catch (const std::invalid_argument&) { // The signal is then something else.
        return {};
    }
}

void attempts::run(const std::vector<double>& carriers_hz, bool is_last, const judge& is_news,
                   results& found)
{
    for (auto one = d_running.begin(); one != d_running.end();) {
        const auto advance = [&](int64_t end, bool is_final) {
            if (one->excisor)
                one->excisor->aim_at(carriers_hz, d_history.centre_hz_at(d_history.time_s(end)));
            const size_t earlier = found.frames.size();
            const int64_t first = std::exchange(one->position, end);
            feed(*one, d_history.at(first), end - first, is_final, found);
            for (size_t n = earlier; n < found.frames.size(); ++n)
                if (is_news(found.frames[n])) {
                    one->news_s = found.frames[n].frame.end_s;
                    one->until_s = std::max(one->until_s, one->news_s + lease_s);
                }
            return found.frames.size() > earlier;
        };
        one->position = std::max(one->position, d_history.begin());
        for (int64_t end;
             (end = d_history.position_at(is_last ? INFINITY : one->until_s)) > one->position;)
            if (advance(end, false) && one->tried.wanted.sender.framing == modems::any_framing)
                note_framing(*one, found);
        // One whose time is up waits to be asked again, which keeps a long frame whole. One that
        // has run to the end of the stream stays, so that it is not run again.
        const bool is_over = !is_last && d_history.end_s() > one->until_s + spectrum::hang_s;
        if (is_last || is_over)
            advance(one->position, true);
        one = is_over ? d_running.erase(one) : std::next(one);
    }
}

//! The detectors for coded signals are dear, so a transmitter without a code goes on without them.
void attempts::note_framing(attempt& one, results& found) const
{
    const heard_frame& last = found.frames.back();
    one.tried.is_uncoded = last.sender.framing == "g3ruh" || last.sender.framing == "plain";
    if (!one.tried.is_uncoded || !std::exchange(one.tried.wanted.weakest_db, {}))
        return;
    const double news_s = one.news_s, from_s = last.frame.end_s - margin_s(last.sender.baud) / 3;
    feed(one, nullptr, 0, true, found);
    one = start(one.tried, {from_s, one.until_s}).value();
    one.news_s = news_s;
}

//! What is heard moves from the history's frequencies to the input's.
void attempts::feed(attempt& one, const dsp::sample* samples, size_t count, bool is_last,
                    results& found) const
{
    if (std::exchange(one.is_flushed, is_last))
        return;
    std::vector<dsp::sample> cleaned;
    if (one.excisor) {
        one.excisor->push(samples, count, cleaned);
        if (is_last)
            one.excisor->flush(cleaned);
        samples = cleaned.data();
        count = cleaned.size();
    }
    results heard;
    one.chain.push(&samples, count, d_options, heard);
    if (is_last)
        one.chain.flush(heard);

    for (heard_frame& given : heard.frames) {
        given.frame.freq_hz +=
            d_history.centre_hz_at((given.frame.start_s + given.frame.end_s) / 2);
        given.fit_share = one.tried.fit_share;
        // A frame does not bear out a deviation that was guessed from the width of a track.
        if (!given.fit_share && one.tried.wanted.sender.name.empty() && !given.sender.af_carrier_hz)
            given.sender.deviation_hz = 0;
    }
    for (heard_soft_frame& given : heard.soft_frames)
        given.soft.heard.freq_hz += d_history.centre_hz_at(given.soft.heard.start_s);
    for (dsp::soft_run& run : heard.constellations)
        run.freq_hz += d_history.centre_hz_at(run.start_s);
    for (soft_bits& given : heard.soft_runs)
        given.run.freq_hz += d_history.centre_hz_at(given.run.start_s);
    move_onto(found.frames, heard.frames);
    found.take_soft_results(heard);
}

void attempts::stop(results& found)
{
    for (attempt& one : std::exchange(d_running, {}))
        feed(one, nullptr, 0, true, found);
}

void attempts::try_once(trial wanted, const spectrum::series& signal, double start_s,
                        results& found) const
{
    wanted.removes_carriers = false;
    if (std::optional<attempt> once = start(wanted, {start_s, start_s}))
        feed(*once, signal.samples.data(), signal.samples.size(), true, found);
}

const transmitter* attempts::proven() const
{
    for (const attempt& one : d_running)
        if (one.news_s > d_history.end_s() - lease_s)
            return &one.tried.wanted.sender;
    return nullptr;
}

bool attempts::signal_present() const
{
    return std::any_of(d_running.begin(), d_running.end(), [&](const attempt& one) {
        return one.until_s >= d_history.end_s() && one.chain.signal_present();
    });
}

} // namespace gr::skystation::band
