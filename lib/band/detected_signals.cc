// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/detected_signals.h"

namespace gr::skystation::band {
namespace {

using spectrum::track;

constexpr double click_s = 0.001;           // It is the longest that is blanked.
constexpr double most_total_rate_hz = 12e6; // The sum over the channels bounds time and memory.
constexpr double threaded_rate_hz = 500e3;  // Less work than this is not worth waking a thread for.

//! A fit was made in a track of this power, which may have held several signals. So it accounts for
//! none that is far stronger, or that stands clear and on its own.
bool settles(const explanation& given, float power, const track& signal)
{
    const bool is_own = signal.snr > clear_snr && !signal.is_part && !signal.is_line();
    return given.accounts_for(signal.band()) &&
           (std::isinf(power) || (signal.power < 10 * power && !is_own));
}

} // namespace

detected_signals::detected_signals(const policy& rules, survey& list, double sample_rate_hz,
                                   double search_hz, size_t threads)
    : d_rules(rules),
      d_survey(list),
      d_search_hz(rules.is_iq ? search_hz : 0),
      d_threads(threads),
      d_blanker(static_cast<size_t>(std::clamp(click_s * sample_rate_hz, 32.0, 2048.0))),
      d_spectrogram(sample_rate_hz),
      d_tracker(d_spectrogram, rules.is_iq),
      d_sstv(d_spectrogram, rules.is_iq, d_search_hz, false),
      d_searches(rules, {sample_rate_hz, rules.is_iq, search_hz}),
      d_wide(rules, d_spectrogram)
{
    if (!rules.is_iq)
        d_audio.emplace(rules, spectrum::view::fm_audio, history(sample_rate_hz, 0),
                        sample_rate_hz / 2);
}

void detected_signals::push(const dsp::sample* samples, size_t count, results& found)
{
    // A discriminator's clicks are part of its signal, so audio keeps them.
    if (d_audio)
        d_audio->samples().input().insert(d_audio->samples().input().end(), samples,
                                          samples + count);
    d_sample_count += count;
    d_blanker.push(samples, count, d_blanked);
    analyse(found);
}

void detected_signals::flush(results& found)
{
    d_blanker.flush(d_blanked);
    analyse(found);
    while (d_spectrogram.time_s() < d_sample_count / d_spectrogram.sample_rate_hz()) {
        d_spectrogram.pad();
        take_row(found);
    }
    d_tracker.finish();
    listen(true, found);
}

void detected_signals::analyse(results& found)
{
    for (size_t taken = 0; taken < d_blanked.size();) {
        taken += d_spectrogram.take(&d_blanked[taken], d_blanked.size() - taken);
        if (d_spectrogram.is_full())
            take_row(found);
    }
    d_blanked.clear();
}

void detected_signals::take_row(results& found)
{
    d_spectrogram.transform(d_threads);
    d_tracker.update();
    listen(false, found);
}

void detected_signals::listen(bool is_last, results& found)
{
    keep_within_limit(found);
    if (d_audio)
        listen_to_audio(is_last, found);
    open_channels(found);

    std::vector<job> jobs, later;
    const auto add_search = [&](std::function<void(findings&)> work) {
        jobs.push_back({nullptr, d_spectrogram.sample_rate_hz(), std::move(work)});
    };
    const std::vector<track>& tracks = d_tracker.tracks();
    add_search([&](findings& its) { d_searches.update(d_spectrogram, is_last, its); });
    if (d_rules.is_blind) {
        add_search([&](findings& its) { d_wide.update(is_last, its); });
        add_search([&](findings& its) { d_sstv.update(tracks, is_last, its.passages); });
    }
    // A signal that has ended has no later row in which to learn of a wider one that holds it.
    for (const track& signal : tracks) {
        const auto holds_it = [&](const track& other) { return other.contains(signal); };
        if (d_channels.count(signal.id))
            (signal.has_ended && std::any_of(tracks.begin(), tracks.end(), holds_it) ? later : jobs)
                .push_back(job_for(signal));
    }
    run(std::move(jobs), found);
    run(std::move(later), found);

    note_sstv();
    for (const track& signal : tracks) {
        if (signal.has_ended)
            d_channels.erase(signal.id);
        if (const auto open = d_channels.find(signal.id); is_sought(signal))
            d_survey.follow(signal, open != d_channels.end() && open->second.is_keyed());
    }
}

void detected_signals::listen_to_audio(bool is_last, results& found)
{
    history& samples = d_audio->samples();
    samples.settle(0);
    situation now{{0, samples.end_s()}, {0, samples.rate_hz() / 2}};
    for (const track& line : d_tracker.tracks())
        if (line.is_line() && line.is_present && line.burst.duration_s() > steady_line_s)
            now.lines_hz.insert(now.lines_hz.end(), {line.centre_hz, -line.centre_hz});
    now.has_foreign_lines = !now.lines_hz.empty();
    findings heard;
    d_audio->update(std::move(now), is_last, heard);
    // A discriminator or a pair of tones may read BPSK, whose own decoder then has to speak.
    for (heard_frame& one : heard.frames)
        one.is_doubtful |= is_better_fitted(one);
    gather(nullptr, heard, found);
}

void detected_signals::note_sstv()
{
    const interval row{d_spectrogram.time_s() - d_spectrogram.row_s(), d_spectrogram.time_s()};
    for (const auto& [listener, signal] : d_sstv.signals()) {
        d_survey.add_sighting(signal.id, {row, signal.band(), 0, signal.modulation});
        d_survey.follow(signal, false);
    }
    for (const span& band : d_sstv.picture_bands())
        share({row.widened(row.duration_s()), band, 0, false}, INFINITY);
}

bool detected_signals::is_sought(const track& signal) const
{
    return !d_search_hz || std::abs(signal.centre_hz) < d_search_hz + signal.width_hz / 2;
}

void detected_signals::open_channels(results& found)
{
    double total_hz = 0;
    for (const auto& [id, one] : d_channels)
        total_hz += one.rate_hz();
    for (const track& signal : d_tracker.tracks()) {
        const auto open = d_channels.find(signal.id);
        if (open != d_channels.end() && is_needless(signal)) {
            findings last;
            open->second.close(signal, last);
            d_channels.erase(open);
            gather(&signal, last, found);
        } else if (open == d_channels.end() && deserves_channel(signal)) {
            if (total_hz > most_total_rate_hz) {
                pass_over(signal);
                continue;
            }
            channel& opened =
                d_channels.try_emplace(signal.id, d_rules, d_spectrogram, signal).first->second;
            total_hz += opened.rate_hz();
            for (const explanation& given : d_ongoing)
                if (settles(given, INFINITY, signal))
                    opened.receiver().note(given);
        }
    }
}

detected_signals::job detected_signals::job_for(const track& signal)
{
    situation now{
        signal.burst.widened(d_spectrogram.block_s()), signal.band(), signal.snr, signal.is_line(),
        !signal.is_line() && !signal.is_band(),        signal.is_part};
    // The last row is filled up with silence, in which the ringing of filters looks like clocks.
    now.burst.end_s = std::min(now.burst.end_s, d_sample_count / d_spectrogram.sample_rate_hz());
    now.may_start = signal.power > d_least_power;
    now.is_in_speech = d_sstv.is_in_speech(signal.band());
    channel& cut = d_channels.at(signal.id);
    return {&signal, cut.rate_hz(), [this, now, &signal, &cut](findings& found) {
                cut.update(signal, d_tracker.tracks(), now, found);
            }};
}

void detected_signals::run(std::vector<job> jobs, results& found)
{
    // The threads end together if the longest jobs start first.
    std::stable_sort(jobs.begin(), jobs.end(),
                     [](const job& one, const job& other) { return one.rate_hz > other.rate_hz; });
    double total_hz = 0;
    for (const job& one : jobs)
        total_hz += one.rate_hz;
    d_threads.run(
        jobs.size(), [&](size_t n) { jobs[n].work(jobs[n].found); }, total_hz > threaded_rate_hz);
    for (job& one : jobs) {
        gather(one.signal, one.found, found);
        if (one.signal && d_channels.at(one.signal->id).is_locked())
            d_tracker.keep(one.signal->id);
    }
}

//! Passes on what has been found in a track, or with none in the whole input.
void detected_signals::gather(const track* signal, findings& heard, results& found)
{
    // A track that outlasts its signal may see a part of the next, whose own channel is better.
    const auto is_its_own = [&](const interval& when) {
        return !signal || signal->matched_s > when.begin_s;
    };
    for (heard_frame& one : heard.frames) {
        if (signal) {
            one.power = signal->power;
            one.track_id = signal->id;
            one.is_doubtful |= signal->is_part || !is_its_own(one.when()) ||
                               !explanation_of(one, d_rules.is_iq).accounts_for(signal->band());
            d_latest_fit.when.end_s = one.frame.end_s;
        }
        if (!one.is_doubtful)
            note(one);
    }
    move_onto(found.frames, heard.frames);
    for (const explanation& given : heard.explanations)
        if (is_its_own(given.when))
            share(given, signal ? signal->power : INFINITY);
    for (const signal_report& seen : heard.sightings) {
        if (seen.baud > 0 && !is_its_own(seen.when))
            continue;
        signal ? d_survey.add_sighting(signal->id, seen) : d_survey.add(seen);
        if (signal && seen.baud > 0)
            d_latest_fit = seen;
    }
    for (signal_report& report : heard.signals)
        d_survey.add(std::move(report));
    if (heard.was_passed_over && signal)
        pass_over(*signal);
    found.take_soft_results(heard);
}

void detected_signals::note_ghost(const heard_frame& copy)
{
    if (copy.track_id && d_channels.count(*copy.track_id) && copy.power < powers_at(copy).second)
        d_channels.at(*copy.track_id).is_ghost = true;
}

void detected_signals::pass_over(const track& signal)
{
    d_survey.note_passed_over(signal.id);
    ++d_passed_over;
}

void detected_signals::share(const explanation& given, float power)
{
    if (d_audio)
        d_audio->note(given);
    d_ongoing.remove_if(
        [&](const explanation& one) { return one.when.end_s < d_spectrogram.time_s(); });
    if (given.when.end_s > d_spectrogram.time_s())
        d_ongoing.push_back(given);
    // BPSK in audio may fit as FSK at twice its carrier, so only a frame settles that audio is FM.
    if (std::isinf(given.band.high_hz)) {
        d_fm_data_s = given.when.end_s;
        if (!given.is_frame)
            return;
        d_fm_frame_s = given.when.end_s;
    }
    for (const track& signal : d_tracker.tracks())
        if (const auto one = d_channels.find(signal.id); one != d_channels.end())
            if (settles(given, power, signal) || (one->second.is_ghost && given.is_frame))
                one->second.receiver().note(given);
}

void detected_signals::keep_within_limit(results& found)
{
    std::vector<std::tuple<bool, float, const track*>> decoded;
    for (const track& signal : d_tracker.tracks())
        if (const auto one = d_channels.find(signal.id);
            one != d_channels.end() && one->second.receiver().is_decoding())
            decoded.emplace_back(one->second.receiver().is_proven(), signal.power, &signal);
    std::sort(decoded.rbegin(), decoded.rend());
    d_least_power =
        decoded.size() < d_most_signals ? 0 : 2 * std::get<1>(decoded[d_most_signals - 1]);
    for (size_t n = d_most_signals; n < decoded.size(); ++n) {
        const track* signal = std::get<2>(decoded[n]);
        findings heard;
        d_channels.at(signal->id).receiver().rest(heard);
        heard.was_passed_over = true;
        gather(signal, heard, found);
    }
}

size_t detected_signals::decoded_signals() const
{
    return std::count_if(d_channels.begin(), d_channels.end(),
                         [](const auto& one) { return one.second.receiver().is_decoding(); });
}

bool detected_signals::signal_present() const
{
    return (d_audio && d_audio->signal_present()) || d_searches.signal_present() ||
           std::any_of(d_channels.begin(), d_channels.end(),
                       [](const auto& one) { return one.second.receiver().signal_present(); });
}

} // namespace gr::skystation::band
