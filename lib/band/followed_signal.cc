// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/followed_signal.h"

namespace gr::skystation::band {
namespace {

using spectrum::span;

constexpr double rate_widths = 4; // demodulators want noise beside a signal, to compare it with
constexpr double lead_s = 0.2, lead_symbols = 300; // cut out before a track's start

// The cut lets a signal stray this far, and then slews after it. It never jumps.
constexpr double dead_band_widths = 0.12, slewing_s = 0.8;
constexpr double course_s = 10; // remembered, to say where a frame was

constexpr double least_reach_widths = 0.6; // passed on each side, whatever is there
constexpr double least_carrier_reach_widths = 0.8;
constexpr double neighbour_reach_widths = 0.8; // of a neighbour's, with the filter's edge
constexpr double carrier_reach_bins = 13;      // the filter's edge and the window's main lobe
constexpr double harmless_neighbour = 0.15;    // of the signal's power density
constexpr double harmless_line = 0.02;         // of the signal's power
constexpr double least_line_s = 0.25, line_memory_s = 1;

// A signal as strong and as long as this shows its clock, if it has one.
constexpr double plain_clock_level = 8, plain_clock_symbols = 1000;

int64_t first_block(const spectrum::spectrogram& source, const spectrum::track& signal)
{
    const double start_s = signal.first_s - lead_s - lead_symbols / signal.width_hz;
    return std::max<int64_t>(start_s / source.block_s(), source.oldest_block());
}

std::vector<waveform> that_fit(const std::vector<waveform>& told, const spectrum::track& signal)
{
    std::vector<waveform> fitting;
    std::copy_if(told.begin(), told.end(), std::back_inserter(fitting), [&](const waveform& one) {
        const bool is_heard_whole =
            one.is_for_fading() && std::abs(signal.centre_hz) < one.baud / 4;
        return one.may_have_width(signal.width_hz) && !is_heard_whole;
    });
    return fitting;
}

} // namespace

double followed_signal::least_rate_hz(const spectrum::track& signal)
{
    return rate_widths * signal.width_hz;
}

followed_signal::followed_signal(const policy& rules, const std::vector<waveform>& told,
                                 const spectrum::spectrogram& source, const spectrum::track& signal)
    : d_source(source),
      d_cutter(source, signal.centre_hz, least_rate_hz(signal)),
      d_next_block(first_block(source, signal)),
      d_receiver(rules, that_fit(told, signal), d_cutter.rate_hz(), d_next_block * source.block_s(),
                 signal.width_hz),
      d_present{signal.first_s, signal.last_s}
{
    note_course();
}

void followed_signal::update(const spectrum::track& signal, const spectrum::tracker& band,
                             harvest& results)
{
    const span passed = passband(signal, band);
    const double stray_hz = signal.centre_hz - d_cutter.centre_hz();
    const double beyond_hz = std::max(std::abs(stray_hz) - dead_band_widths * signal.width_hz, 0.0);
    for (; d_next_block < d_source.block_count(); ++d_next_block)
        d_cutter.cut(d_next_block, passed, std::copysign(beyond_hz, stray_hz) / slewing_s,
                     d_receiver.input());
    note_course();

    if (!signal.is_part) {
        if (signal.last_s > d_present.end_s + 1.5 * band.look_s())
            d_present.begin_s = signal.last_s - band.look_s();
        d_present.end_s = signal.last_s;
    }
    const bool is_brief = d_present.duration_s() * signal.width_hz < plain_clock_symbols;
    const bool may_hide_clock = !signal.is_group && (is_brief || signal.level < plain_clock_level);
    harvest found;
    d_receiver.update({d_present, signal.width_hz, lines(signal, band, passed), may_hide_clock},
                      found);
    place(found, results);
}

void followed_signal::finish(harvest& results)
{
    harvest found;
    d_receiver.finish(found);
    place(found, results);
}

span followed_signal::passband(const spectrum::track& signal, const spectrum::tracker& band) const
{
    span passed{-INFINITY, INFINITY};
    const auto keep_out = [&](double centre_hz, double reach_hz, double least_widths) {
        const span own =
            spectrum::span_around(signal.centre_hz, 2 * least_widths * signal.width_hz);
        if (centre_hz > own.high_hz)
            passed.high_hz = std::min(passed.high_hz, std::max(centre_hz - reach_hz, own.high_hz));
        else if (centre_hz < own.low_hz)
            passed.low_hz = std::max(passed.low_hz, std::min(centre_hz + reach_hz, own.low_hz));
    };
    for (const spectrum::track& other : band.tracks())
        if (other.level - 1 > harmless_neighbour * signal.level && !other.is_group)
            keep_out(other.centre_hz,
                     neighbour_reach_widths * other.width_hz + 6 * d_source.bin_hz(),
                     least_reach_widths);
    for (const spectrum::carrier& tone : band.carriers())
        if (tone.level * d_source.bin_hz() > harmless_line * signal.level * signal.width_hz &&
            band.time_s() - tone.last_s < line_memory_s)
            keep_out(tone.frequency_hz, carrier_reach_bins * d_source.bin_hz(),
                     least_carrier_reach_widths);
    return passed;
}

lines_in_band followed_signal::lines(const spectrum::track& signal, const spectrum::tracker& band,
                                     const span& passed) const
{
    const double edge_hz = carrier_reach_bins * d_source.bin_hz() - 1;
    lines_in_band found;
    for (const spectrum::carrier& tone : band.carriers()) {
        const double offset_hz = tone.frequency_hz - d_cutter.centre_hz();
        if (std::abs(offset_hz) > d_cutter.rate_hz() / 2 ||
            tone.frequency_hz < passed.low_hz - edge_hz ||
            tone.frequency_hz > passed.high_hz + edge_hz ||
            band.time_s() - tone.last_s > line_memory_s ||
            tone.level * d_source.bin_hz() < harmless_line * signal.level * signal.width_hz)
            continue;
        const bool is_steady =
            tone.breaks == 0 && tone.looks * band.look_s() > (tone.last_s - tone.first_s) / 2;
        if (tone.is_foreign)
            found.foreign_hz.push_back(offset_hz);
        if (tone.is_foreign || (is_steady && tone.looks * band.look_s() > least_line_s))
            found.all_hz.push_back(offset_hz);
    }
    return found;
}

void followed_signal::note_course()
{
    d_course.push_back({d_next_block * d_source.block_s(), d_cutter.centre_hz()});
    if (d_course.front().time_s < d_course.back().time_s - course_s)
        d_course.pop_front();
}

float followed_signal::centre_hz_at(double time_s) const
{
    const auto later = std::find_if(d_course.begin(), d_course.end(),
                                    [&](const waypoint& one) { return one.time_s > time_s; });
    if (later == d_course.begin() || later == d_course.end())
        return (later == d_course.end() ? d_course.back() : d_course.front()).centre_hz;
    const waypoint& earlier = later[-1];
    const double share = (time_s - earlier.time_s) / (later->time_s - earlier.time_s);
    return earlier.centre_hz + share * (later->centre_hz - earlier.centre_hz);
}

//! Moves what was found from the cut's frequencies to the band's.
void followed_signal::place(harvest& found, harvest& results)
{
    for (heard_frame& heard : found.frames) {
        heard.frame.freq_hz += centre_hz_at((heard.frame.start_s + heard.frame.end_s) / 2);
        results.frames.push_back(std::move(heard));
    }
    for (dsp::soft_run& run : found.constellations) {
        run.freq_hz += centre_hz_at(run.start_s);
        results.constellations.push_back(std::move(run));
    }
    constexpr size_t most_votes = 16;
    for (const sighting& seen : d_receiver.take_sightings()) {
        const auto same = std::find_if(d_votes.begin(), d_votes.end(), [&](const auto& vote) {
            return vote.kind == seen.found.kind && std::abs(vote.baud / seen.found.baud - 1) < 0.01;
        });
        if (same != d_votes.end())
            same->score += seen.found.score;
        else if (d_votes.size() < most_votes)
            d_votes.push_back(seen.found);
    }
}

void followed_signal::describe(signal_report& report) const
{
    const auto best =
        std::max_element(d_votes.begin(), d_votes.end(), [](const auto& one, const auto& other) {
            return one.score < other.score;
        });
    if (best != d_votes.end() && report.frames == 0) {
        report.modulation = name_of(best->kind);
        report.baud = best->baud;
    }
}

} // namespace gr::skystation::band
