// SPDX-License-Identifier: GPL-3.0-or-later
#include "combining/combiner.h"

#include <algorithm>

namespace gr::skystation::combining {
namespace {

//! Stations are lined up this far ahead of the sum, so that the first frame of a burst gains too.
constexpr ptrdiff_t survey_lead_symbols = 24 * chunk_symbols;
constexpr double demodulator_delay_s = 0.5;
//! A signal that had to be detected is demodulated up to this much later.
constexpr double detection_delay_s = 6;
constexpr double idle_s = 600; // A decoder that is silent for so long has gone.
//! Each station's lead is one more chance for a wrong frame, so a sum gets less repair than usual.
constexpr size_t repair_patterns = 4;
constexpr size_t remembered_additions = 1 << 13;
// The trellis settles in this many symbols, and keeps this share of its phase from one to the next.
constexpr ptrdiff_t settling_symbols = 48;
constexpr float phase_memory = 0.93f;

//! The LLRs of a chunk. FSK's memory acts as a code, so it gains more if it is added undecoded.
std::vector<float> sum_of(const stretch& own, ptrdiff_t first,
                          const std::vector<counterpart>& others)
{
    constexpr ptrdiff_t traced = chunk_symbols + 2 * settling_symbols;
    std::vector<float> sum(chunk_symbols);
    std::vector<fsk::reception> coherent;
    for (const auto& [in, fit, offset_s, is_coherent] : others)
        if (is_coherent)
            coherent.push_back(in->trace(fit.first - settling_symbols, traced, fit.polarity));
        else
            for (ptrdiff_t n = 0; n < chunk_symbols; ++n)
                sum[n] += fit.polarity * in->llr(fit.first + n);
    std::vector<float> joint;
    if (!coherent.empty()) {
        coherent.push_back(own.trace(first - settling_symbols, traced, 1));
        joint = fsk::detect_jointly(coherent, phase_memory);
    }
    for (ptrdiff_t n = 0; n < chunk_symbols; ++n)
        sum[n] += joint.empty() ? own.llr(first + n) : joint[settling_symbols + n];
    return sum;
}

} // namespace

combiner::combiner(size_t stations, double skew_s, bool repairs)
    : d_skew_s(skew_s),
      d_repair_patterns(repairs ? repair_patterns : 0),
      d_stations(stations, {{}, std::vector<alignment>(stations), {}})
{
}

void combiner::push(size_t station, int source, band::soft_bits heard)
{
    stretches& kept = d_stations.at(station).heard;
    const std::tuple key(station, source, heard.stream);
    if (!d_listeners.count(key))
        d_listeners.emplace(key, listener{station, source, heard.sender,
                                          framing::deframer(band::mode(heard.sender).make_finder,
                                                            d_repair_patterns)});
    listener& own = d_listeners.at(key);
    own.has_ended = heard.is_last;
    dsp::soft_run& run = heard.run;
    if (run.bits.empty()) {
        if (!own.waiting.empty())
            own.waiting.back().run.more_in_batch = run.more_in_batch;
        return;
    }
    std::shared_ptr<detector>& from = own.detectors[run.detector];
    // A stretch that only its detector still holds has been forgotten.
    if (!from || !run.continues || from->symbols.use_count() == 1) {
        kept.push_back(std::make_shared<stretch>(heard.sender.baud));
        from = std::make_shared<detector>(
            detector{kept.back(), std::vector<ptrdiff_t>(d_stations.size())});
    }
    const ptrdiff_t first = from->symbols->end();
    from->symbols->append(run);
    run.trace = {};
    own.latest_s = run.start_s;
    own.waiting.push_back({std::move(run), from, first});
}

double combiner::due_s(const dsp::soft_run& run) const
{
    const double symbols = run.bits.size() + survey_lead_symbols + alignment::trial_symbols;
    return run.start_s + symbols * run.bit_s + d_skew_s + demodulator_delay_s;
}

double combiner::settled_s(double now_s) const
{
    double until_s = now_s - d_skew_s - demodulator_delay_s;
    for (const auto& [key, own] : d_listeners)
        if (!own.waiting.empty())
            until_s = std::min(until_s, own.waiting.front().run.start_s);
    return until_s;
}

std::vector<combined_frame> combiner::advance(double now_s)
{
    std::vector<combined_frame> found;
    // The runs go in order of time, because the alignments follow the clocks.
    for (;;) {
        listener* earliest = nullptr;
        double earliest_s = now_s;
        for (auto& [key, own] : d_listeners)
            if (!own.waiting.empty() && due_s(own.waiting.front().run) < earliest_s) {
                earliest_s = due_s(own.waiting.front().run);
                earliest = &own;
            }
        if (!earliest)
            break;
        add_others(*earliest, earliest->waiting.front());
        deframe(*earliest, &earliest->waiting.front().run, found);
        earliest->waiting.pop_front();
    }
    for (auto one = d_listeners.begin(); one != d_listeners.end();) {
        listener& own = one->second;
        const bool is_over =
            own.waiting.empty() && (own.has_ended || now_s > own.latest_s + idle_s);
        if (is_over)
            deframe(own, nullptr, found);
        one = is_over ? d_listeners.erase(one) : std::next(one);
    }
    forget(settled_s(now_s) - d_skew_s - detection_delay_s);
    return found;
}

void combiner::add_others(listener& own, waiting_run& next)
{
    const stretch& symbols = *next.from->symbols;
    const ptrdiff_t first = next.first, end = first + next.run.bits.size();
    std::vector<alignment>& clocks = d_stations[own.station].with;
    for (size_t other = 0; other < d_stations.size(); ++other)
        for (ptrdiff_t& at = next.from->surveyed[other];
             other != own.station && at < end + survey_lead_symbols &&
             at + probe::symbols <= symbols.end();
             at += probe::symbols)
            clocks[other].survey(symbols, at, d_stations[other].heard, d_skew_s);

    for (ptrdiff_t chunk = first - first % chunk_symbols; chunk < end; chunk += chunk_symbols) {
        const ptrdiff_t from = std::max(chunk, first), to = std::min(chunk + chunk_symbols, end);
        std::vector<counterpart> agreeing;
        for (size_t other = 0; other < d_stations.size(); ++other) {
            const auto found = clocks[other].follow(symbols, chunk, d_stations[other].heard);
            if (!found)
                continue;
            own.additions.push_back({other,
                                     next.run.detector,
                                     {symbols.time_s(from), symbols.time_s(to)},
                                     found->offset_s,
                                     found->fit.is_contradicted});
            if (!found->fit.is_contradicted)
                agreeing.push_back(*found);
        }
        const std::vector<float> sum = sum_of(symbols, chunk, agreeing);
        std::copy_n(&sum[from - chunk], to - from, &next.run.bits[from - first]);
    }
    while (own.additions.size() > remembered_additions)
        own.additions.pop_front();
}

//! Without a run, the stream ends.
void combiner::deframe(listener& own, const dsp::soft_run* run, std::vector<combined_frame>& found)
{
    std::vector<framing::soft_frame> failures;
    own.deframer.on_soft_frames([&](framing::soft_frame soft) {
        if (soft.result != framing::outcome::passed)
            failures.push_back(std::move(soft));
    });
    std::vector<framing::frame> frames;
    if (run)
        own.deframer.push(*run, frames);
    else
        own.deframer.flush(frames);
    own.deframer.on_soft_frames(nullptr);

    const auto give = [&](const framing::frame& frame, size_t repeats) {
        found.push_back({band::heard_as(frame, own.sender), own.station, own.source,
                         helpers(own, frame), repeats});
    };
    for (const framing::frame& frame : frames)
        give(frame, 1);
    for (framing::soft_frame& failure : failures)
        if (const auto sum = d_stations[own.station].failures.add(std::move(failure), own.deframer))
            give(sum->frame, sum->count);
}

//! A station counts if one detector found it over half of the frame, and nowhere at odds with it.
std::map<size_t, double> combiner::helpers(const listener& own, const framing::frame& frame) const
{
    std::map<std::pair<size_t, int>, std::pair<double, double>> shared; // seconds, and the offset
    for (auto one = own.additions.rbegin();
         one != own.additions.rend() && one->when.end_s > frame.start_s - demodulator_delay_s;
         ++one) {
        const double overlap_s =
            std::min(one->when.end_s, frame.end_s) - std::max(one->when.begin_s, frame.start_s);
        if (overlap_s <= 0)
            continue;
        auto& [shared_s, offset_s] = shared[{one->station, one->detector}];
        shared_s += one->is_contradicted ? -INFINITY : overlap_s;
        offset_s = offset_s ? offset_s : one->offset_s;
    }
    std::map<size_t, double> offsets_s;
    for (const auto& [who, what] : shared)
        if (what.first > (frame.end_s - frame.start_s) / 2)
            offsets_s[who.first] = what.second;
    return offsets_s;
}

void combiner::forget(double until_s)
{
    if (until_s < d_forgotten_s + 1)
        return;
    d_forgotten_s = until_s;
    for (station& one : d_stations) {
        const auto is_over = [&](const auto& kept) { return kept->time_s(kept->end()) < until_s; };
        one.heard.erase(std::remove_if(one.heard.begin(), one.heard.end(), is_over),
                        one.heard.end());
        for (const auto& kept : one.heard)
            kept->forget(until_s);
    }
}

} // namespace gr::skystation::combining
