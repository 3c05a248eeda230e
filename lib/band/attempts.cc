// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/attempts.h"

#include <utility>

namespace gr::skystation::band {
namespace {

constexpr double lease_after_frame_s = 20;
//! One whose time is up waits this long to be asked again, which keeps a long frame whole. So
//! it exceeds the time from one review to the next.
constexpr double longest_pause_s = 2.3;
constexpr double handover_symbols = 200; // for a new demodulator to settle in

} // namespace

void attempts::ask(const waveform& wanted, excision lines, double from_s, double until_s)
{
    for (attempt& one : d_running)
        if (one.lines == lines && one.chain.wanted().is_like(wanted)) {
            one.until_s = std::max(one.until_s, until_s);
            return;
        }
    const int64_t position = d_tape.position_at(from_s);

    try {
        d_running.push_back({make_decoder(wanted, lines, position), lines, position, until_s});
    } catch (const std::invalid_argument&) { // then the signal is something else
    }
}

decoder attempts::make_decoder(const waveform& wanted, excision lines, int64_t position) const
{
    decoder::input input{d_tape.rate_hz(), d_search_hz, d_tape.time_s(position), {}};
    if (lines != excision::none)
        input.excised_width_hz = std::min(d_width_hz, 4 * wanted.baud);
    return {wanted, input};
}

//! Goes on from the last frame with the cheaper demodulator.
void attempts::drop_depth(attempt& one, const lines_in_band& lines, harvest& results) const
{
    waveform wanted = one.chain.wanted();
    wanted.make_demodulator = std::exchange(wanted.make_for_hdlc, {});
    one.chain.flush(lines.of(one.lines), results);
    one.position = d_tape.position_at(one.last_frame_s - handover_symbols / wanted.baud);
    one.chain = make_decoder(wanted, one.lines, one.position);
}

void attempts::run(const lines_in_band& lines, size_t repair_patterns, harvest& results)
{
    for (auto one = d_running.begin(); one != d_running.end();) {
        one->position = std::max(one->position, d_tape.begin());
        for (int64_t end; (end = d_tape.position_at(one->until_s)) > one->position;) {
            const size_t earlier = results.frames.size();
            one->chain.push(d_tape.at(one->position), end - one->position, lines.of(one->lines),
                            repair_patterns, results);
            one->position = end;
            if (results.frames.size() > earlier) {
                one->last_frame_s = results.frames.back().frame.end_s;
                for (size_t n = earlier; n < results.frames.size(); ++n)
                    if (const framing::frame& found = results.frames[n].frame; d_found.admit(found))
                        one->until_s = std::max(one->until_s, found.end_s + lease_after_frame_s);
                const std::string& framing = results.frames.back().frame.framing;
                if (one->chain.wanted().make_for_hdlc && (framing == "plain" || framing == "g3ruh"))
                    drop_depth(*one, lines, results);
            }
        }
        if (d_tape.end_s() < one->until_s + longest_pause_s) {
            ++one;
        } else {
            one->chain.flush(lines.of(one->lines), results);
            one = d_running.erase(one);
        }
    }
}

void attempts::flush(const lines_in_band& lines, harvest& results)
{
    for (attempt& one : d_running)
        one.chain.flush(lines.of(one.lines), results);
    d_running.clear();
}

void attempts::try_once(const waveform& wanted, const std::vector<dsp::sample>& samples,
                        double start_s, size_t repair_patterns, harvest& results) const
{
    decoder once(wanted, {d_tape.rate_hz(), d_search_hz, start_s, {}});
    once.push(samples.data(), samples.size(), {}, repair_patterns, results);
    once.flush({}, results);
}

const waveform* attempts::proven() const
{
    const attempt* latest = nullptr;
    for (const attempt& one : d_running)
        if (one.last_frame_s > (latest ? latest->last_frame_s : -INFINITY))
            latest = &one;
    return latest ? &latest->chain.wanted() : nullptr;
}

const decoder* attempts::find(const waveform& wanted) const
{
    for (const attempt& one : d_running)
        if (one.chain.wanted().is_like(wanted))
            return &one.chain;
    return nullptr;
}

bool attempts::signal_present() const
{
    return std::any_of(d_running.begin(), d_running.end(), [&](const attempt& one) {
        return one.until_s >= d_tape.end_s() && one.chain.signal_present();
    });
}

} // namespace gr::skystation::band
