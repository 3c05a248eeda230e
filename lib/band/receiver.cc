// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/receiver.h"

#include <utility>

namespace gr::skystation::band {
namespace {

constexpr double slice_s = 0.005;           // Carrier sense waits for it.
constexpr double most_slice_samples = 8192; // They stay in the cache.
//! A demodulator's own search costs as much as it is wide, and detection covers the rest.
constexpr double widest_told_search_hz = 25e3;
constexpr double metering_s = 0.1;

double slowest_baud(const settings& wanted)
{
    double baud = wanted.is_blind ? 300 : INFINITY;
    for (const transmitter& one : wanted.told)
        baud = std::min(baud, one.baud);
    return baud;
}

} // namespace

std::optional<decoder> told_decoder(std::vector<mode> modes, const settings& wanted)
{
    const modems::input whole{wanted.sample_rate_hz, wanted.is_iq, wanted.search_hz};
    if (modes.front().modem().make_search(&modes.front().sender, whole))
        return {};
    const bool equalises = modes.front().modem().about.equalises;
    const double search_hz =
        equalises || wanted.search_hz < widest_told_search_hz ? wanted.search_hz : 0;
    return decoder{
        std::move(modes),
        {wanted.sample_rate_hz, wanted.is_iq, search_hz, {}, equalises ? wanted.antennas : 1},
        0};
}

receiver::receiver(settings wanted)
    : d_settings(std::move(wanted)),
      d_rules{d_settings.is_iq, std::vector<mode>(d_settings.told.begin(), d_settings.told.end()),
              d_settings.is_blind},
      d_survey(d_settings.is_iq),
      d_detected(d_rules, d_survey, d_settings.sample_rate_hz, d_settings.search_hz,
                 d_settings.threads),
      d_slice(std::clamp(slice_s * d_settings.sample_rate_hz, 1.0, most_slice_samples))
{
    for (std::vector<mode> rest = d_rules.told; !rest.empty();) {
        const mode first = rest.front();
        const auto end = std::stable_partition(rest.begin(), rest.end(), [&](const mode& one) {
            return one.shares_demodulator_with(first);
        });
        if (std::optional<decoder> made = told_decoder({rest.begin(), end}, d_settings))
            d_told.push_back(std::move(*made));
        rest.erase(rest.begin(), end);
    }
    if (d_settings.antennas > 1)
        d_combiner.emplace(
            d_settings.sample_rate_hz,
            antennas::averaging_s_for(slowest_baud(d_settings), d_settings.sample_rate_hz),
            antennas::steering::maximal_ratio);
    set_effort({true, d_settings.most_signals});
}

void receiver::set_effort(const effort& allowed)
{
    d_may_guess = allowed.may_guess;
    d_detected.set_most_signals(allowed.most_signals);
}

// What one decoder hears steers the others, so all of them advance in slices of one size.
void receiver::push(const dsp::sample* const* antennas, size_t count, results& found)
{
    for (size_t done = 0, taken; done < count; done += taken) {
        taken = std::min(count - done, d_slice - d_partial[0].size());
        const dsp::sample* slice[2] = {};
        for (int n = 0; n < d_settings.antennas; ++n) {
            slice[n] = antennas[n] + done;
            if (taken < d_slice) {
                d_partial[n].insert(d_partial[n].end(), slice[n], slice[n] + taken);
                slice[n] = d_partial[n].data();
            }
        }
        if (taken == d_slice || d_partial[0].size() == d_slice) {
            take_slice(slice, d_slice, found);
            for (auto& samples : d_partial)
                samples.clear();
        }
    }
}

void receiver::take_slice(const dsp::sample* const* antennas, size_t count, results& found)
{
    d_sample_count += count;
    watch_level(antennas[0], count);
    results heard;
    for (decoder& one : d_told)
        if (one.first_mode().modem().about.equalises)
            one.push(antennas, count, d_rules.options, heard);
    if (d_combiner) {
        antennas::combiner::streams combined(1);
        d_combiner->push(antennas[0], antennas[1], count, combined);
        take_combined(combined[0].data(), combined[0].size(), heard);
    } else {
        take_combined(antennas[0], count, heard);
    }
    hold(heard, found);
    release(time_s(), found);
}

//! Clipping fills the band with weak distortion, which is not worth guessing at.
void receiver::watch_level(const dsp::sample* samples, size_t count)
{
    d_meter.measure(samples, count);
    if (time_s() > d_metered_s + metering_s) {
        d_metered_s = time_s();
        if (std::exchange(d_meter, {}).is_clipped_iq())
            d_rules.clipped_s = time_s();
    }
    d_rules.may_guess = d_may_guess && !is_clipped();
}

void receiver::take_combined(const dsp::sample* samples, size_t count, results& heard)
{
    for (decoder& one : d_told)
        if (!one.first_mode().modem().about.equalises)
            one.push(&samples, count, d_rules.options, heard);
    if (!needs_detection())
        return;
    note_told(heard);
    d_detected.push(samples, count, heard);
}

// A neighbour pulls at a decoder of the whole input, so the signal's own channel gets its turn.
void receiver::note_told(results& heard)
{
    for (heard_frame& one : heard.frames) {
        const auto [own, strongest_other] = d_detected.powers_at(one);
        one.is_doubtful = d_settings.is_iq && own > 0 && 2 * strongest_other > own;
        if (!one.is_doubtful)
            d_detected.note(one);
    }
}

//! Detection can add nothing for modes that are too wide to be given a channel.
bool receiver::needs_detection() const
{
    return d_rules.is_blind ||
           std::any_of(d_rules.told.begin(), d_rules.told.end(),
                       [](const mode& one) { return one.sender.baud < widest_signal_hz; });
}

void receiver::flush(results& found)
{
    const dsp::sample* rest[] = {d_partial[0].data(), d_partial[1].data()};
    take_slice(rest, d_partial[0].size(), found);
    results heard;
    if (d_combiner) {
        antennas::combiner::streams combined(1);
        d_combiner->flush(combined);
        take_combined(combined[0].data(), combined[0].size(), heard);
    }
    for (decoder& one : d_told)
        one.flush(heard);
    note_told(heard);
    d_detected.flush(heard);
    hold(heard, found);
    release(INFINITY, found);
}

// A frame may be the ghost of a stronger signal's, and then waits for that one's decoder.
void receiver::hold(results& heard, results& found)
{
    for (heard_frame& one : heard.frames) {
        const double beyond_hz = std::abs(one.frame.freq_hz) - d_settings.search_hz;
        if (d_settings.is_iq && d_settings.search_hz && beyond_hz > one.sender.baud)
            continue;
        const auto [own, strongest_other] = d_detected.powers_at(one);
        double wait_s = one.is_doubtful || strongest_other > 2 * own
                            ? std::min(margin_s(one.sender.baud), history::kept_s)
                            : 0;
        if (one.is_doubtful && one.power > 0) // The signal's own channel has yet to identify it.
            wait_s += most_review_s;
        const framing::frame copy = one.frame;
        const double level_db =
            one.is_doubtful ? -INFINITY : dsp::to_db(one.power ? one.power : own);
        const std::pair<double, double> strength(level_db, one.fit_share);
        if (const auto ghost = d_copies.add(std::move(one), copy, strength, time_s() + wait_s))
            d_detected.note_ghost(*ghost);
    }
    found.take_soft_results(heard);
}

void receiver::release(double now_s, results& found)
{
    for (heard_frame& one : d_copies.take(now_s)) {
        d_survey.add_frame(one);
        found.frames.push_back(std::move(one));
    }

    std::vector<signal_report> settled;
    d_survey.release(now_s, settled);
    for (signal_report& report : settled) {
        report.when = {std::max(report.when.begin_s, 0.0), std::min(report.when.end_s, time_s())};
        // The filter of a channel leaves noise that is wider than the search.
        if (report.baud > 0 || !d_settings.search_hz ||
            report.band.width_hz() < 2 * d_settings.search_hz)
            found.signals.push_back(std::move(report));
    }
}

bool receiver::signal_present() const
{
    return d_detected.signal_present() ||
           std::any_of(d_told.begin(), d_told.end(),
                       [](const decoder& one) { return one.signal_present(); });
}

} // namespace gr::skystation::band
