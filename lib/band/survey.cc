// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/survey.h"

#include "spectrum/morse.h"

namespace gr::skystation::band {
namespace {

constexpr double settling_s = 3; // a carrier that goes with a signal ends this long after it
constexpr double longest_audio_pause_s = 0.3;
constexpr size_t remembered_reports = 256;
constexpr double least_carrier_s = 0.5, least_unknown_s = 0.15;
// With no clock to show for it, anything weaker is as likely a filter's ripple or, if its width
// times its length is small, a peak of the noise.
constexpr double least_unknown_db = -2, least_blip_db = 5, few_cells = 500;
constexpr double window_noise_bins = 1.5; // the Hann window's noise bandwidth
constexpr double shared_time = 0.6, shared_width = 0.5;
constexpr double shared_with_packets = 0.2;
constexpr double sidelobe_db = 12, sidelobe_widths = 4;
constexpr double morse_sidebands_hz = 400;
constexpr double unseen_marks_s = 0.6; // a weak dot or two may follow the last line that was seen

bool is_line(const signal_report& one) { return one.modulation == "carrier"; }

//! Of two reports of one signal, the one with more of these stays.
auto merit(const signal_report& one)
{
    return std::tuple(one.frames > 0 || !one.text.empty(), !is_line(one), one.baud > 0,
                      one.baud > 0 || !one.is_group, one.bandwidth_hz * one.when.duration_s());
}

bool explains(const signal_report& whole, const signal_report& part)
{
    const double shared_s = std::min(whole.when.end_s, part.when.end_s) -
                            std::max(whole.when.begin_s, part.when.begin_s);
    const double apart_hz = std::abs(whole.freq_hz - part.freq_hz);
    if (!part.text.empty() && whole.frames > 0) // the preambles of packets are keyed lines too
        return shared_s > shared_with_packets * part.when.duration_s() &&
               (whole.is_audio || whole.band().holds(part.freq_hz));
    if (whole.is_audio && part.is_audio)
        return part.frames == 0 && shared_s > -longest_audio_pause_s &&
               std::tuple(whole.frames > 0, whole.when.duration_s(), part.baud) >
                   std::tuple(false, part.when.duration_s(), whole.baud);
    if (shared_s < shared_time * part.when.duration_s())
        return false;
    if (!whole.text.empty() && part.frames == 0) // key clicks, and the harmonics of audio
        return part.is_audio || (apart_hz < morse_sidebands_hz && part.text.empty()) ||
               (part.snr_db < whole.snr_db - sidelobe_db &&
                (part.text == whole.text ||
                 std::abs(std::remainder(part.freq_hz / whole.freq_hz, 1)) < 0.03));
    if (part.frames > 0 || !part.text.empty())
        return false;
    if (is_line(whole)) // a weak or keyed line sometimes looks wider than it is
        return !is_line(part) && part.baud == 0 && part.bandwidth_hz < 2 * morse_sidebands_hz &&
               apart_hz < morse_sidebands_hz;
    const bool coincides = shared_s > shared_time * whole.when.duration_s();
    if (whole.is_audio && is_line(part) && (coincides || whole.frames > 0))
        return true;
    if (whole.snr_db > part.snr_db + sidelobe_db &&
        apart_hz < sidelobe_widths * whole.bandwidth_hz &&
        (coincides || part.when.duration_s() < least_carrier_s || apart_hz < whole.bandwidth_hz))
        return true;
    return merit(whole) > merit(part) &&
           whole.band().overlap_hz(part.band()) >
               shared_width * std::min(whole.bandwidth_hz, part.bandwidth_hz);
}

} // namespace

void signal_report::add(const heard_frame& heard)
{
    if (frames++ == 0)
        example = heard;
    modulation = example->modulation;
    baud = example->baud;
}

void survey::add(signal_report report)
{
    const double duration_s = report.when.duration_s();
    const double least_db =
        report.bandwidth_hz * duration_s < few_cells ? least_blip_db : least_unknown_db;
    if (report.baud > 0 || (duration_s > least_unknown_s && report.snr_db > least_db))
        d_waiting.push_back(std::move(report));
}

signal_report report_of(const spectrum::carrier& tone, const spectrum::spectrogram& source)
{
    signal_report report{{tone.first_s, tone.last_s},
                         tone.frequency_sum_hz / tone.looks,
                         window_noise_bins * source.bin_hz(),
                         dsp::to_db(tone.level_sum / tone.looks - 1),
                         "carrier"};
    report.is_keyed = tone.breaks > 1;
    return report;
}

void survey::add(const spectrum::carrier& tone, const spectrum::spectrogram& source)
{
    signal_report report = report_of(tone, source);
    if (report.when.duration_s() < least_carrier_s)
        return;
    const double start_s = (source.row_count() - tone.envelope.size()) * source.row_s();
    std::vector<float> envelope = tone.envelope;
    envelope.resize(std::min<double>(envelope.size(),
                                     (tone.last_s + unseen_marks_s - start_s) / source.row_s()));
    if (const auto message = spectrum::read_morse(envelope, source.row_s())) {
        report.when = {start_s + message->first_step * source.row_s(),
                       start_s + message->end_step * source.row_s()};
        report.modulation = "morse";
        report.text = message->text;
        report.words_per_minute = message->words_per_minute;
    } else if (!tone.has_stood_alone) {
        return; // preambles, or stray lines that happened to fall together
    }
    d_waiting.push_back(std::move(report));
}

void survey::add_to_audio(signal_report report)
{
    report.is_audio = true;
    for (signal_report& last : d_waiting)
        if (last.modulation == report.modulation && last.baud == report.baud &&
            report.when.begin_s < last.when.end_s + longest_audio_pause_s &&
            report.when.end_s > last.when.begin_s - longest_audio_pause_s) {
            last.when = {std::min(last.when.begin_s, report.when.begin_s),
                         std::max(last.when.end_s, report.when.end_s)};
            if (report.example && last.frames == 0)
                last.freq_hz = report.freq_hz;
            last.snr_db = report.example && last.frames == 0
                              ? report.snr_db
                              : std::fmax(last.snr_db, report.snr_db);
            if (report.example)
                last.add(*report.example);
            return;
        }
    d_waiting.push_back(std::move(report));
}

void survey::release(double now_s, const std::vector<signal_report>& open,
                     std::vector<signal_report>& settled)
{
    const auto is_explained = [](const signal_report& part, const auto& others) {
        return std::any_of(others.begin(), others.end(), [&](const signal_report& other) {
            return &other != &part && explains(other, part);
        });
    };
    const auto due =
        std::stable_partition(d_waiting.begin(), d_waiting.end(), [&](const auto& one) {
            const bool may_be_clicks =
                one.is_audio && one.frames == 0 && std::isfinite(now_s) &&
                std::any_of(open.begin(), open.end(), [&](const signal_report& line) {
                    return line.is_keyed && line.when.begin_s < one.when.end_s;
                });
            return may_be_clicks || now_s < one.when.end_s + (one.text.empty() ? settling_s : 0);
        });
    const size_t earlier = settled.size();
    for (auto one = due; one != d_waiting.end(); ++one)
        if (!is_explained(*one, d_waiting) && !is_explained(*one, d_released) &&
            !is_explained(*one, open))
            settled.push_back(*one);
    d_waiting.erase(due, d_waiting.end());
    d_released.insert(d_released.end(), settled.begin() + earlier, settled.end());
    while (d_released.size() > remembered_reports)
        d_released.pop_front();
}

} // namespace gr::skystation::band
