// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/survey.h"

#include "modems/registry.h"

namespace gr::skystation::band {
namespace {

constexpr double settling_s = 4; // The tracks of one signal end within this of each other.
constexpr double pause_s = 0.4;  // A signal is one across it, and a nameless one must last as long.
constexpr size_t least_matches = 3; // Noise may make a peak or two.
constexpr double fair_share = 0.15;
constexpr double side_lobe_widths = 4;
constexpr size_t remembered_reports = 256;

bool is_carrier(const signal_report& one) { return one.modulation == "carrier"; }

//! Of two reports of one signal, the one with more of these stays. A pause in speech is a carrier,
//! so a carrier has to be far stronger than what surrounds it to count for more.
auto merit(const signal_report& one)
{
    const double energy =
        one.power * one.when.duration_s() * (is_carrier(one) ? negligible_share : 1);
    return std::tuple(one.frames > 0, !one.text.empty(), one.modulation == "sstv", one.baud > 0,
                      energy, one.snr_db, one.when.duration_s(), one.band.low_hz);
}

//! Whether most of one text is in another, in spite of some wrong letters.
bool is_echo_of(const std::string& whole, const std::string& part)
{
    constexpr size_t letters = 3;
    size_t found = 0, tried = 0;
    for (; tried + letters <= part.size(); ++tried)
        found += whole.find(part.substr(tried, letters)) != std::string::npos;
    return 2 * found >= tried;
}

bool explains(const signal_report& whole, const signal_report& part)
{
    if (part.frames > 0 || !whole.when.widened(pause_s).covers(part.when) ||
        merit(whole) <= merit(part))
        return false;
    const double apart_hz = std::abs(whole.band.centre_hz() - part.band.centre_hz());
    if (!whole.text.empty() && !part.text.empty() && is_echo_of(whole.text, part.text))
        return true;
    // A fit to the whole of the audio has no track, and yields to a signal within the audio.
    if (part.baud > 0 && part.power == 0 && whole.baud > 0)
        return true;
    // The sidebands of a signal reach beyond the band that holds most of its power.
    if (whole.frames > 0 && part.power < whole.power && apart_hz < whole.band.width_hz())
        return true;
    if (whole.band.covers(part.band) || part.band.covers(whole.band))
        return true;
    // A ghost begins and ends with its signal. A side lobe lies near it, and is nothing in itself.
    const bool is_faint = part.power < negligible_share * whole.power && part.modulation != "voice";
    const bool coincides = std::abs(whole.when.begin_s - part.when.begin_s) < pause_s &&
                           std::abs(whole.when.end_s - part.when.end_s) < pause_s;
    const bool is_alike = whole.modulation == part.modulation && whole.baud == part.baud;
    return is_faint && ((coincides && is_alike && whole.frames > 0) ||
                        (part.baud == 0 && part.text.empty() && (coincides || !is_carrier(part)) &&
                         apart_hz < side_lobe_widths * whole.band.width_hz()));
}

void count(const heard_frame& heard, signal_report& report)
{
    if (report.frames++ == 0) {
        report.sender = heard.sender;
        report.modulation = heard.sender.modulation;
        report.baud = heard.sender.baud;
    }
}

} // namespace

void survey::follow(const spectrum::track& signal, bool is_keyed)
{
    open_report& open = d_open[signal.id];
    open.is_keyed = is_keyed;
    signal_report& report = open.report;
    // Another signal's power in a track's band adds nothing to its report.
    const bool is_there =
        signal.is_present && !signal.is_part && signal.matched_s > signal.burst.begin_s;
    if (is_there || open.rows == 0) {
        ++open.rows;
        open.present_s += signal.burst.end_s - std::max(report.when.end_s, signal.burst.begin_s);
        report.when = {signal.first_s, signal.burst.end_s};
        report.band = {(open.low_sum_hz += signal.band().low_hz) / open.rows,
                       (open.high_sum_hz += signal.band().high_hz) / open.rows};
        report.snr_db = dsp::to_db((open.snr_sum += signal.snr) / open.rows);
        report.power = (open.power_sum += signal.power) / open.rows;
    }
    if (signal.has_ended) {
        if (report.frames == 0 && report.baud > 0 && open.named_s < fair_share * open.present_s)
            report.modulation.clear(), report.baud = 0;
        if (is_worth_listing(report) &&
            (report.baud > 0 ||
             (signal.matches > least_matches && signal.kind != spectrum::peak::shape::group)))
            d_waiting.push_back(std::move(report));
        d_open.erase(signal.id);
    }
}

bool survey::is_worth_listing(const signal_report& report) const
{
    return report.baud > 0 || (report.when.duration_s() > pause_s &&
                               (d_is_iq || is_carrier(report) || report.modulation == "sstv"));
}

// A signal goes by the name that it has had for longest, if that was for a fair part of its time.
void survey::add_sighting(uint64_t track_id, const signal_report& seen)
{
    open_report& open = d_open[track_id];
    auto same = std::find_if(open.names.begin(), open.names.end(), [&](const auto& name) {
        return name.first.modulation == seen.modulation &&
               std::abs(name.first.baud - seen.baud) <= spectrum::same_rate * seen.baud;
    });
    if (same == open.names.end() && open.names.size() < remembered_reports)
        same = open.names.insert(same, {seen, 0});
    if (same != open.names.end())
        same->second += seen.when.duration_s();
    const auto& [name, held_s] = *std::max_element(
        open.names.begin(), open.names.end(),
        [](const auto& one, const auto& other) { return one.second < other.second; });
    open.named_s = held_s;
    if (open.report.frames == 0) {
        open.report.modulation = name.modulation;
        open.report.baud = name.baud;
    }
}

void survey::note_passed_over(uint64_t track_id) { d_open[track_id].report.was_passed_over = true; }

void survey::add_frame(const heard_frame& heard)
{
    const explanation given = explanation_of(heard, d_is_iq);
    // A line of the preamble may be stronger than the band of the data, and so may a track that
    // spans a neighbour too.
    const auto weight = [&](const signal_report& one) {
        const double overlap_hz = one.band.overlap_hz(given.band);
        return one.power * overlap_hz * std::pow(overlap_hz / one.band.width_hz(), 2);
    };
    signal_report* best = nullptr;
    for (auto& [id, open] : d_open) {
        signal_report& one = open.report;
        const bool fits = std::isfinite(given.band.low_hz) && given.accounts_for(one.band) &&
                          one.band.holds(heard.frame.freq_hz) &&
                          one.when.overlap_s(given.when) > 0 &&
                          (one.frames == 0 || one.sender.name == heard.sender.name);
        if (fits && (!best || weight(one) > weight(*best)))
            best = &one;
    }
    if (best)
        return count(heard, *best);
    signal_report report{given.when, shown_band(heard.sender, heard.frame.freq_hz, d_is_iq),
                         heard.frame.snr_db};
    count(heard, report);
    add(std::move(report));
}

void survey::add(signal_report report)
{
    for (signal_report& last : d_waiting)
        if (last.baud > 0 && last.modulation == report.modulation && last.baud == report.baud &&
            last.band.covers(report.band) && last.when.overlap_s(report.when) > -settling_s / 2) {
            const interval both{std::min(last.when.begin_s, report.when.begin_s),
                                std::max(last.when.end_s, report.when.end_s)};
            const size_t frames = last.frames + report.frames;
            if (last.frames == 0 && last.power == 0)
                last = report;
            else if (last.frames == 0)
                last.sender = report.sender;
            last.when = both;
            last.frames = frames;
            return;
        }
    d_waiting.push_back(std::move(report));
}

void survey::release(double now_s, std::vector<signal_report>& settled)
{
    const auto due =
        std::stable_partition(d_waiting.begin(), d_waiting.end(), [&](const auto& one) {
            // The harmonics of Morse may be read before the message itself has ended.
            const auto may_explain = [&](const auto& open) {
                return open.second.is_keyed && open.second.report.power > one.power &&
                       open.second.report.when.begin_s < one.when.end_s;
            };
            return now_s < one.when.end_s + settling_s ||
                   (one.frames == 0 && std::isfinite(now_s) &&
                    std::any_of(d_open.begin(), d_open.end(), may_explain));
        });
    const size_t earlier = settled.size();
    for (auto one = due; one != d_waiting.end(); ++one) {
        const auto is_whole = [&](const signal_report& other) { return explains(other, *one); };
        if (std::none_of(d_waiting.begin(), d_waiting.end(), is_whole) &&
            std::none_of(d_released.begin(), d_released.end(), is_whole) &&
            std::none_of(d_open.begin(), d_open.end(), [&](const auto& open) {
                return is_worth_listing(open.second.report) && is_whole(open.second.report);
            }))
            settled.push_back(*one);
    }
    d_waiting.erase(due, d_waiting.end());
    d_released.insert(d_released.end(), settled.begin() + earlier, settled.end());
    while (d_released.size() > remembered_reports)
        d_released.pop_front();
}

} // namespace gr::skystation::band
