// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/attempts.h"

#include <utility>

namespace gr::skystation::band {
namespace {

constexpr double lease_s = 10; // A decoder runs on for so long after news.
//! One whose time is up waits this long to be asked again, which keeps a long frame whole.
constexpr double longest_pause_s = 2.3;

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
    try {
        d_running.push_back(start(wanted, when.begin_s, when.end_s));
    } catch (const std::invalid_argument&) { // The signal is then something else.
    }
}

attempts::attempt attempts::start(const trial& wanted, double from_s, double until_s) const
{
    const int64_t position = d_history.position_at(from_s);
    attempt made{
        wanted, {{wanted.wanted}, d_input, d_history.time_s(position)}, {}, position, until_s};
    if (wanted.removes_carriers)
        made.excisor.emplace(d_history.rate_hz(),
                             std::min(d_width_hz, 4 * wanted.wanted.sender.baud));
    return made;
}

void attempts::run(const conditions& now, bool is_last, const judge& is_news, results& found)
{
    for (auto one = d_running.begin(); one != d_running.end();) {
        size_t judged = found.frames.size();
        const auto judge_frames = [&] {
            for (; judged < found.frames.size(); ++judged)
                if (const heard_frame& heard = found.frames[judged]; is_news(heard)) {
                    one->news_s = heard.frame.end_s;
                    one->until_s = std::max(one->until_s, one->news_s + lease_s);
                }
        };
        one->position = std::max(one->position, d_history.begin());
        for (int64_t end;
             (end = d_history.position_at(is_last ? INFINITY : one->until_s)) > one->position;) {
            const size_t earlier = found.frames.size();
            advance(*one, end, now, found);
            judge_frames();
            if (found.frames.size() > earlier &&
                one->tried.wanted.sender.framing == modems::any_framing)
                note_framing(*one, found);
        }
        const bool has_ended = is_last || d_history.end_s() > one->until_s + longest_pause_s;
        if (has_ended)
            flush(*one, found);
        judge_frames();
        one = has_ended ? d_running.erase(one) : std::next(one);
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
    flush(one, found);
    one = start(one.tried, from_s, one.until_s);
    one.news_s = news_s;
}

void attempts::advance(attempt& one, int64_t end, const conditions& now, results& found) const
{
    const dsp::sample* samples = d_history.at(one.position);
    size_t count = end - std::exchange(one.position, end);
    std::vector<dsp::sample> cleaned;
    if (one.excisor) {
        one.excisor->aim_at(now.carriers_hz, d_history.centre_hz_at(d_history.time_s(end)));
        one.excisor->push(samples, count, cleaned);
        samples = cleaned.data();
        count = cleaned.size();
    }
    results heard;
    one.chain.push(&samples, count, now.options, heard);
    place(one.tried, std::move(heard), found);
}

void attempts::flush(attempt& one, results& found) const
{
    results heard;
    if (one.excisor) {
        std::vector<dsp::sample> cleaned;
        one.excisor->flush(cleaned);
        const dsp::sample* samples = cleaned.data();
        one.chain.push(&samples, cleaned.size(), {0}, heard);
    }
    one.chain.flush(heard);
    place(one.tried, std::move(heard), found);
}

void attempts::stop(results& found)
{
    for (attempt& one : d_running)
        flush(one, found);
    d_running.clear();
}

void attempts::end_leases(const interval& frame)
{
    for (attempt& one : d_running)
        if (one.news_s > frame.begin_s && one.news_s < frame.end_s + frame.duration_s() / 2)
            one.until_s = std::exchange(one.news_s, -INFINITY);
}

void attempts::try_once(const trial& wanted, const spectrum::series& signal, double start_s,
                        const deframing& options, results& found) const
{
    results heard;
    try {
        decoder once({wanted.wanted}, d_input, start_s);
        const dsp::sample* samples = signal.samples.data();
        once.push(&samples, signal.samples.size(), options, heard);
        once.flush(heard);
    } catch (const std::invalid_argument&) { // The signal is then something else.
    }
    place(wanted, std::move(heard), found);
}

//! Moves what was heard from the history's frequencies to the input's.
void attempts::place(const trial& tried, results&& heard, results& found) const
{
    for (heard_frame& one : heard.frames) {
        one.frame.freq_hz += d_history.centre_hz_at((one.frame.start_s + one.frame.end_s) / 2);
        one.fit_share = tried.fit_share;
        // A frame does not bear out a deviation that was guessed from the width of a track.
        if (tried.fit_share == 0 && tried.wanted.sender.name.empty() && !one.sender.af_carrier_hz)
            one.sender.deviation_hz = 0;
        found.frames.push_back(std::move(one));
    }
    for (heard_soft_frame& one : heard.soft_frames)
        one.soft.heard.freq_hz += d_history.centre_hz_at(one.soft.heard.start_s);
    for (dsp::soft_run& run : heard.constellations)
        run.freq_hz += d_history.centre_hz_at(run.start_s);
    for (soft_bits& one : heard.soft_runs)
        one.run.freq_hz += d_history.centre_hz_at(one.run.start_s);
    found.take_soft_results(heard);
}

const trial* attempts::proven() const
{
    const attempt* latest = nullptr;
    for (const attempt& one : d_running)
        if (one.news_s > (latest ? latest->news_s : d_history.end_s() - lease_s))
            latest = &one;
    return latest ? &latest->tried : nullptr;
}

bool attempts::signal_present() const
{
    return std::any_of(d_running.begin(), d_running.end(), [&](const attempt& one) {
        return one.until_s >= d_history.end_s() && one.chain.signal_present();
    });
}

} // namespace gr::skystation::band
