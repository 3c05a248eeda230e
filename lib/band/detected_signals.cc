// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/detected_signals.h"

#include "band/best_copies.h"

namespace gr::skystation::band {
namespace {

using spectrum::track;

constexpr double click_s = 0.001;           // It is the longest that is blanked.
constexpr double most_total_rate_hz = 12e6; // The sum over the channels bounds time and memory.
constexpr double threaded_rate_hz = 300e3;  // Less work than this is not worth waking a thread for.
constexpr size_t remembered_frames = 64;

//! A fit was made in a track of this power, which may have held several signals. So it accounts for
//! none that is far stronger, or that stands clear and on its own.
bool settles(const explanation& given, float power, const track& signal)
{
    const bool is_own = signal.snr > clear_snr && !signal.is_part && !signal.is_line();
    return given.accounts_for(signal.band()) &&
           (std::isinf(power) || (signal.power < 10 * power && !is_own));
}

} // namespace

detected_signals::detected_signals(policy& rules, survey& list, double sample_rate_hz,
                                   double search_hz, size_t threads)
    : d_rules(rules),
      d_survey(list),
      d_search_hz(rules.is_iq ? search_hz : 0),
      d_threads(threads),
      d_blanker(static_cast<size_t>(std::clamp(click_s * sample_rate_hz, 32.0, 2048.0))),
      d_spectrogram(sample_rate_hz),
      d_tracker(d_spectrogram, rules.is_iq),
      d_sstv(d_spectrogram, rules.is_iq, d_search_hz, false),
      d_searches(rules, {sample_rate_hz, rules.is_iq, search_hz})
{
    if (rules.is_blind && rules.is_iq && wide_link::is_possible(sample_rate_hz))
        d_wide.emplace(sample_rate_hz, rules.told);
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
    d_blanked.clear();
    d_blanker.push(samples, count, d_blanked);
    analyse(d_blanked, found);
}

void detected_signals::flush(results& found)
{
    d_blanked.clear();
    d_blanker.flush(d_blanked);
    analyse(d_blanked, found);
    while (d_spectrogram.time_s() < d_sample_count / d_spectrogram.sample_rate_hz()) {
        d_spectrogram.pad();
        take_row(found);
    }
    d_tracker.finish();
    listen(true, found);
}

void detected_signals::analyse(const std::vector<dsp::sample>& samples, results& found)
{
    for (size_t taken = 0; taken < samples.size();) {
        taken += d_spectrogram.take(&samples[taken], samples.size() - taken);
        if (d_spectrogram.is_full())
            take_row(found);
    }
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
    if (d_rules.is_blind && !is_last)
        listen_for_sstv(false, found);
    if (d_audio)
        listen_to_audio(is_last, found);
    open_channels(found);

    // A signal that has ended has no later row in which to wait for those that may hold it.
    std::vector<const track*> running, ended;
    for (const track& signal : d_tracker.tracks())
        if (d_channels.count(signal.id))
            (signal.has_ended ? ended : running).push_back(&signal);
    const auto is_wider = [](const track* one, const track* other) {
        return one->width_hz > other->width_hz;
    };
    std::stable_sort(running.begin(), running.end(), is_wider);
    std::stable_sort(ended.begin(), ended.end(), is_wider);
    receive_with_searches(running, is_last, found);
    for (const track* signal : ended) {
        receive({signal}, {}, found);
        d_channels.erase(signal->id);
    }
    for (const track& signal : d_tracker.tracks())
        if (const auto open = d_channels.find(signal.id); is_sought(signal))
            d_survey.follow(signal, open != d_channels.end() && open->second.is_keyed());
    // The listeners know where the speech is, which the last reviews still needed.
    if (d_rules.is_blind && is_last)
        listen_for_sstv(true, found);
}

void detected_signals::listen_to_audio(bool is_last, results& found)
{
    history& samples = d_audio->samples();
    samples.settle(0);
    situation now{{0, samples.end_s()}, {0, samples.rate_hz() / 2}};
    for (const track& line : d_tracker.tracks())
        if (line.is_line() && line.is_present && line.burst.duration_s() > steady_line_s)
            now.foreign_lines_hz.insert(now.foreign_lines_hz.end(),
                                        {line.centre_hz, -line.centre_hz});
    findings heard;
    d_audio->update(std::move(now), is_last, heard);
    gather(nullptr, heard, found);
}

void detected_signals::listen_for_sstv(bool is_last, results& found)
{
    d_sstv.update(d_tracker.tracks(), is_last, found.passages);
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
        if (!is_sought(signal))
            continue;
        const auto open = d_channels.find(signal.id);
        const bool is_open = open != d_channels.end();
        if (is_needless(signal, is_open ? &open->second : nullptr)) {
            if (is_open) {
                findings last;
                open->second.close(signal, last);
                d_channels.erase(open);
                gather(&signal, last, found);
            }
            continue;
        }
        if (is_open || !deserves_channel(signal))
            continue;
        if (total_hz > most_total_rate_hz) {
            d_survey.note_passed_over(signal.id);
            ++d_passed_over;
            continue;
        }
        channel& opened =
            d_channels.try_emplace(signal.id, d_rules, d_spectrogram, signal).first->second;
        total_hz += opened.rate_hz();
        for (const auto& [given, power] : d_explanations)
            if (settles(given, power, signal))
                opened.receiver().note(given);
    }
}

//! The searches of the whole input share the threads with the channels.
void detected_signals::receive_with_searches(const std::vector<const track*>& signals, bool is_last,
                                             results& found)
{
    findings sought, wide;
    const auto search = [&] {
        is_last ? d_searches.flush(sought) : d_searches.push(d_spectrogram, sought);
    };
    const auto follow_link = [&] {
        if (d_wide)
            is_last ? d_wide->flush(d_rules.options, wide)
                    : d_wide->push(d_spectrogram, d_rules.options, wide);
    };
    receive(signals, {search, follow_link}, found);

    for (const heard_frame& one : wide.frames)
        note(one);
    for (const explanation& given : sought.explanations)
        share(given, INFINITY);
    for (signal_report& report : sought.signals)
        d_survey.add(std::move(report));
    for (findings* heard : {&sought, &wide})
        std::move(heard->frames.begin(), heard->frames.end(), std::back_inserter(found.frames));
    found.take_soft_results(wide);
}

void detected_signals::receive(const std::vector<const track*>& signals,
                               const std::vector<std::function<void()>>& other_work, results& found)
{
    std::vector<job> jobs;
    double total_hz = other_work.empty() ? 0 : d_spectrogram.sample_rate_hz();
    for (const track* signal : signals) {
        channel& cut = d_channels.at(signal->id);
        jobs.push_back({signal, &cut, standing_of(*signal, cut)});
        total_hz += cut.rate_hz();
    }

    const auto work = [&](size_t n) {
        if (n < other_work.size())
            return other_work[n]();
        job& one = jobs[n - other_work.size()];
        one.cut->update(*one.signal, d_tracker.tracks(), one.among_others, one.found);
    };
    const size_t count = other_work.size() + jobs.size();
    if (total_hz > threaded_rate_hz)
        d_threads.run(count, work);
    for (size_t n = 0; n < count && total_hz <= threaded_rate_hz; ++n)
        work(n);

    for (job& one : jobs) {
        gather(one.signal, one.found, found);
        if (one.cut->is_locked())
            d_tracker.keep(one.signal->id);
    }
}

//! Passes on what a track's receiver has found, or with no track that of the audio.
void detected_signals::gather(const track* signal, findings& heard, results& found)
{
    // A track that outlasts its signal may see a part of the next, whose own channel is better.
    const auto is_its_own = [&](const interval& when) {
        return !signal || signal->matched_s > when.begin_s;
    };
    for (heard_frame& one : heard.frames) {
        one.power = signal ? signal->power : 0;
        // A discriminator or a pair of tones may read BPSK, whose own decoder then has to speak.
        one.is_doubtful |=
            signal ? (signal->is_part || !is_its_own(one.when())) && has_rival(*signal, one)
                   : is_better_fitted(one);
        if (!one.is_doubtful)
            share(explanation_of(one, d_rules.is_iq), INFINITY);
        if (signal) {
            find_ghosts(one, signal, found);
            d_latest_fit.when.end_s = one.frame.end_s;
        }
        found.frames.push_back(std::move(one));
    }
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
    if (heard.was_passed_over && signal) {
        d_survey.note_passed_over(signal->id);
        ++d_passed_over;
    }
    found.take_soft_results(heard);
}

//! Of two tracks that give one transmission, the weaker needs no decoder for the next.
void detected_signals::find_ghosts(const heard_frame& heard, const track* signal, results& found)
{
    for (const auto& [other, id] : d_recent) {
        const auto ghost = d_channels.find(other.power < heard.power ? id : signal->id);
        const bool is_apart =
            std::abs(other.frame.freq_hz - heard.frame.freq_hz) > heard.sender.baud;
        if (is_apart && ghost != d_channels.end() &&
            is_same_transmission(other.frame, heard.frame)) {
            ghost->second.is_ghost = true;
            findings last;
            ghost->second.receiver().rest(last);
            std::move(last.frames.begin(), last.frames.end(), std::back_inserter(found.frames));
        }
    }
    d_recent.emplace_back(heard, signal->id);
    if (d_recent.size() > remembered_frames)
        d_recent.pop_front();
}

void detected_signals::note(const heard_frame& heard)
{
    explanation given = explanation_of(heard, d_rules.is_iq);
    given.is_covered = true;
    share(given, INFINITY);
}

void detected_signals::share(const explanation& given, float power)
{
    if (d_audio)
        d_audio->note(given);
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
    d_explanations.emplace_back(given, power);
    while (d_explanations.front().first.when.end_s < given.when.end_s - steady_line_s)
        d_explanations.pop_front();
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
