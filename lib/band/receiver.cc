// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/receiver.h"

#include <utility>

namespace gr::skystation::band {
namespace {

using spectrum::track;

constexpr double click_s = 0.001;      // the longest that is blanked
constexpr size_t most_per_step = 8192; // samples; they stay in the cache

// A waveform that a track cannot be relied on to show is listened for in the whole input.
constexpr double least_rate_bauds = 3, least_baud_bins = 6;
constexpr double doubtful_baud_bins =
    10; // its tones may pass for carriers, so it is sought both ways

constexpr double narrow_input_hz = 250e3; // up to here, so is one that is unscrambled

constexpr double first_long_look = 2.5; // looks; the third is one
constexpr double settling_looks = 1.5;  // before a track's width is trusted
constexpr double widest_signal_hz = 1.5e6;
constexpr double most_total_rate_hz = 12e6; // of all cuts; it bounds the CPU time and the memory
constexpr double promising_s = 3;           // for a signal to show a clock or a frame
// Each tone of wide FSK, and each sideband of AFSK, may carry the frames on its own.
constexpr double most_shift_bauds = 2.2;
constexpr double widest_fsk_bauds = 2.9, most_usual_fsk_baud = 9600;
constexpr double least_line_s = 1;
constexpr size_t remembered_frames = 512, remembered_estimates = 8;

bool needs_whole_input(const waveform& wanted, const spectrum::spectrogram& source)
{
    return source.sample_rate_hz() < least_rate_bauds * wanted.baud ||
           wanted.baud < least_baud_bins * source.bin_hz();
}

double widest_fsk_hz(const std::vector<waveform>& told)
{
    double baud = most_usual_fsk_baud;
    for (const waveform& one : told)
        if (one.modulation == "fsk")
            baud = std::max(baud, one.baud);
    return widest_fsk_bauds * baud;
}

//! How much a signal deserves a receiver.
auto promise(const signal_report& one)
{
    const int standing = one.frames                            ? 3
                         : one.baud                            ? 2
                         : one.when.duration_s() < promising_s ? 1
                                                               : 0;
    return std::tuple(standing, !one.is_group);
}

signal_report in_audio(const interval& when, const std::string& modulation, double baud,
                       double centre_hz, double snr_db)
{
    if (modulation == "fsk") // a discriminator's output, whose carrier is unknown
        return {when, 0, baud, snr_db, modulation, baud};
    return {when, centre_hz, (modulation == "afsk" ? 1.7 : 1.3) * baud, snr_db, modulation, baud};
}

} // namespace

receiver::receiver(settings wanted)
    : d_settings(std::move(wanted)),
      d_rules{d_settings.is_iq, d_settings.is_blind, framing::default_repair_patterns, true,
              d_settings.guesses},
      d_blanker(static_cast<size_t>(std::clamp(click_s * d_settings.sample_rate_hz, 32.0, 2048.0))),
      d_spectrogram(d_settings.sample_rate_hz, d_settings.is_iq),
      d_tracker(d_spectrogram, d_settings.is_iq, widest_fsk_hz(d_settings.told))
{
    std::vector<waveform> whole;
    for (const waveform& one : d_settings.told) {
        const bool is_only_whole = !d_settings.is_iq || needs_whole_input(one, d_spectrogram);
        if (is_only_whole || one.is_for_fading() ||
            (one.may_be_all_lines() && d_settings.sample_rate_hz <= narrow_input_hz) ||
            one.baud < doubtful_baud_bins * d_spectrogram.bin_hz())
            whole.push_back(one);
        if (!is_only_whole)
            d_told_per_signal.push_back(one);
    }
    if (!whole.empty() || !d_settings.is_iq)
        d_whole.emplace(d_rules, std::move(whole), d_settings.sample_rate_hz, 0, std::nullopt);
}

void receiver::push(const dsp::sample* samples, size_t count, results& found)
{
    for (size_t step; count > 0; samples += step, count -= step) {
        step = std::min(count, most_per_step);
        d_sample_count += step;
        if (d_whole)
            d_unheard.insert(d_unheard.end(), samples, samples + step);
        d_blanked.clear();
        d_blanker.push(samples, step, d_blanked);
        analyse(d_blanked.data(), d_blanked.size(), found);
    }
}

void receiver::flush(results& found)
{
    d_blanked.clear();
    d_blanker.flush(d_blanked);
    analyse(d_blanked.data(), d_blanked.size(), found);
    const std::vector<dsp::sample> silence(d_spectrogram.hop());
    // What is there from the start shows only in a long look, which a short stream has not had.
    const double end_s =
        std::max(d_sample_count / d_settings.sample_rate_hz, first_long_look * d_tracker.look_s());
    while (d_tracker.time_s() < end_s)
        analyse(silence.data(), silence.size(), found);
    d_tracker.finish();
    look(true, found);
}

bool receiver::signal_present() const
{
    return (d_whole && d_whole->signal_present()) ||
           std::any_of(d_entries.begin(), d_entries.end(), [](const auto& one) {
               return one.second.receiver && one.second.receiver->signal_present();
           });
}

void receiver::analyse(const dsp::sample* samples, size_t count, results& found)
{
    for (size_t taken; count > 0; samples += taken, count -= taken) {
        const int64_t rows = d_spectrogram.row_count();
        taken = d_spectrogram.take(samples, count);
        if (d_spectrogram.row_count() > rows && d_tracker.update())
            look(false, found);
    }
}

void receiver::look(bool is_last, results& found)
{
    const size_t earlier = found.frames.size();
    if (d_whole)
        listen_to_whole(is_last, found);
    // The widest first, as one of FM's sidebands may carry the same frames; but last those groups
    // that may be two neighbours, whose own tracks would place their frames better.
    const auto rank = [](const track& one) { return one.may_be_neighbours() ? 0 : one.width_hz; };
    std::vector<track> tracks = d_tracker.tracks();
    std::stable_sort(tracks.begin(), tracks.end(),
                     [&](const track& one, const track& other) { return rank(one) > rank(other); });
    for (const track& signal : tracks)
        if (is_wanted(signal) || d_entries.count(signal.id))
            listen_to(signal, found);
    std::stable_sort(
        found.frames.begin() + earlier, found.frames.end(),
        [](const auto& one, const auto& other) { return one.frame.start_s < other.frame.start_s; });

    for (const spectrum::carrier& tone : d_tracker.carriers())
        if (tone.has_ended && (!d_settings.search_hz || !d_settings.is_iq ||
                               std::abs(tone.frequency_hz) < d_settings.search_hz))
            d_survey.add(tone, d_spectrogram);
    std::vector<signal_report> open;
    for (const auto& [id, one] : d_entries)
        open.push_back(one.report);
    for (const spectrum::carrier& tone : d_tracker.carriers())
        if (tone.looks > 2)
            open.push_back(report_of(tone, d_spectrogram));
    const size_t first = found.signals.size();
    d_survey.release(is_last ? INFINITY : d_tracker.time_s(), open, found.signals);
    for (size_t n = first; n < found.signals.size(); ++n) {
        interval& when = found.signals[n].when;
        when = {std::max(when.begin_s, 0.0),
                std::min(when.end_s, d_sample_count / d_settings.sample_rate_hz)};
    }
}

void receiver::listen_to_whole(bool is_last, results& found)
{
    const uint64_t end =
        std::min<uint64_t>(d_spectrogram.block_count() * d_spectrogram.hop(), d_sample_count);
    const auto next = d_unheard.begin() + (end - std::exchange(d_heard_count, end));
    d_whole->input().insert(d_whole->input().end(), d_unheard.begin(), next);
    d_unheard.erase(d_unheard.begin(), next);

    lines_in_band lines;
    for (const spectrum::carrier& tone : d_tracker.carriers()) {
        const bool is_steady = tone.is_foreign && tone.alone_s > least_line_s;
        const auto add_to = [&](std::vector<double>& list) {
            list.push_back(tone.frequency_hz);
            if (!d_settings.is_iq)
                list.push_back(-tone.frequency_hz);
        };
        if (is_steady)
            add_to(lines.foreign_hz);
        if (is_steady || tone.breaks > 1)
            add_to(lines.all_hz);
    }
    harvest heard;
    d_whole->update(
        {{0, end / d_settings.sample_rate_hz}, d_settings.sample_rate_hz, std::move(lines)}, heard);
    if (is_last)
        d_whole->finish(heard);
    for (const auto& [when, seen] : d_whole->take_sightings())
        d_survey.add_to_audio(
            in_audio(when, name_of(seen.kind), seen.baud, seen.audio_hz, seen.snr_db));
    admit(heard, nullptr, found);
}

bool receiver::is_wanted(const track& signal) const
{
    return !d_settings.search_hz ||
           std::abs(signal.centre_hz) < d_settings.search_hz + signal.width_hz / 2;
}

void receiver::listen_to(const track& signal, results& found)
{
    entry& one = d_entries[signal.id];
    signal_report& report = one.report;
    report.when = {signal.first_s, signal.last_s};
    report.freq_hz = signal.centre_sum_hz / signal.looks;
    report.bandwidth_hz = signal.width_sum_hz / signal.looks;
    report.snr_db = signal.snr_db();
    report.is_group = signal.is_group;

    const bool is_settled = signal.has_ended || d_tracker.time_s() - signal.first_s >
                                                    settling_looks * d_tracker.look_s();
    const bool is_of_use =
        d_rules.is_blind || d_rules.describes ||
        std::any_of(d_told_per_signal.begin(), d_told_per_signal.end(),
                    [&](const waveform& told) { return told.may_have_width(signal.width_hz); });
    if (!one.receiver && is_settled && is_of_use && !signal.is_part &&
        signal.width_hz < widest_signal_hz && make_room(signal, one, found))
        one.receiver =
            std::make_unique<followed_signal>(d_rules, d_told_per_signal, d_spectrogram, signal);
    if (one.receiver) {
        harvest heard;
        one.receiver->update(signal, d_tracker, heard);
        if (signal.has_ended)
            one.receiver->finish(heard);
        admit(heard, &one, found);
        one.receiver->describe(report);
    }
    if (signal.has_ended) {
        const bool is_passband = d_settings.search_hz && report.baud == 0 &&
                                 report.bandwidth_hz > 2 * d_settings.search_hz;
        if (!is_passband)
            d_survey.add(std::move(report));
        d_entries.erase(signal.id);
    }
}

//! Past the limits, a less promising signal gives up its receiver.
bool receiver::make_room(const track& signal, const entry& newcomer, results& found)
{
    const auto pass_over = [&](entry& one) {
        d_passed_over += !std::exchange(one.report.was_passed_over, true) && !one.report.is_group;
    };
    for (;;) {
        size_t count = 1;
        double rate_hz =
            std::min(followed_signal::least_rate_hz(signal), d_settings.sample_rate_hz);
        entry* least = nullptr;
        for (auto& [id, one] : d_entries)
            if (one.receiver) {
                ++count;
                rate_hz += one.receiver->rate_hz();
                if (!least || promise(one.report) < promise(least->report))
                    least = &one;
            }
        if (!least || (count <= d_settings.most_signals && rate_hz <= most_total_rate_hz))
            return true;
        if (!(promise(least->report) < promise(newcomer.report))) {
            pass_over(d_entries[signal.id]);
            return false;
        }
        harvest heard;
        least->receiver->finish(heard);
        admit(heard, least, found);
        least->receiver.reset();
        pass_over(*least);
    }
}

//! Two tracks may hold one signal. The same bytes at the same time far away are another's.
void receiver::admit(harvest& found, entry* source, results& all)
{
    for (heard_frame& heard : found.frames) {
        const framing::frame& frame = heard.frame;
        const double width_hz = std::max({source ? source->report.bandwidth_hz : 0,
                                          spectrum::fm_channel_hz, most_shift_bauds * heard.baud});
        if (std::any_of(d_recent.rbegin(), d_recent.rend(), [&](const auto& recent) {
                const auto& [other, other_width_hz] = recent;
                const double apart_hz = std::abs(other.freq_hz - frame.freq_hz);
                const bool is_doubtful = frame.checked >= framing::check::repaired;
                return framing::overlap(other, frame) &&
                       (other.data == frame.data ? apart_hz < std::max(width_hz, other_width_hz)
                                                 : is_doubtful && apart_hz < frame.baud / 2);
            }))
            continue;
        if (d_recent.size() == remembered_frames)
            d_recent.pop_front();
        d_recent.push_back({frame, width_hz});

        if (source) {
            source->report.add(heard);
        } else {
            signal_report report = in_audio({frame.start_s, frame.end_s}, heard.modulation,
                                            heard.baud, frame.freq_hz, frame.snr_db);
            report.freq_hz = d_settings.is_iq ? frame.freq_hz : report.freq_hz;
            report.add(heard);
            d_survey.add_to_audio(std::move(report));
        }
        d_rules.describes = false;
        for (auto kind :
             {spectrum::modulation::fsk, spectrum::modulation::bpsk, spectrum::modulation::afsk})
            if (heard.modulation == name_of(kind))
                d_rules.heard_lately.push_back({kind, heard.baud, 0, true});
        if (d_rules.heard_lately.size() > remembered_estimates)
            d_rules.heard_lately.erase(d_rules.heard_lately.begin());
        all.frames.push_back(std::move(heard));
    }
    std::move(found.constellations.begin(), found.constellations.end(),
              std::back_inserter(all.constellations));
}

} // namespace gr::skystation::band
