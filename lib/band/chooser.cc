// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/chooser.h"

#include <utility>

namespace gr::skystation::band {
namespace {

using spectrum::estimate;

// Estimates that score within a margin of the best are tried at once, or else at the end.
constexpr float cut_margin = 5, audio_margin = 12, long_shot_margin = 16;
constexpr size_t most_likely = 4, most_long_shots = 3;
constexpr double guess_spread = 0.6; // of the logarithm of a width in bauds; fading narrows it
constexpr double patience_s = 8, trying_hard_s = 2, trying_cycle_s = 10;

const estimate bell_202{spectrum::modulation::afsk, 1200, 0, false, 1700};

bool has_common_clock(const chooser::ranking& ranked)
{
    return !ranked.empty() && ranked[0].has_clock && std::fmod(ranked[0].baud, 1200) == 0;
}

void add_once(waveform one, std::vector<waveform>& wanted)
{
    if (std::none_of(wanted.begin(), wanted.end(),
                     [&](const waveform& other) { return other.is_like(one); }))
        wanted.push_back(std::move(one));
}

} // namespace

void chooser::add_for_cut(const ranking& ranked, const waveform* proven, double width_hz,
                          bool may_hide_clock, std::vector<waveform>& wanted)
{
    if (!proven && !has_common_clock(ranked))
        for (const waveform& guess : d_guesses)
            if (std::abs(std::log(width_hz / guess.baud)) < guess_spread)
                wanted.push_back(guess);
    for (size_t n = 0; n < ranked.size(); ++n) {
        const estimate &best = ranked[0], &found = ranked[n];
        const waveform one = waveform_for(found, true);
        if (proven && proven->is_like(one))
            return;
        const float behind = best.score - found.score;
        const bool is_likely =
            behind < cut_margin && (found.has_clock || (!proven && may_hide_clock));
        // A strong signal that has given nothing may be of the other modulation after all.
        const bool is_second_thought = !proven && !may_hide_clock && d_fruitless_s > 0 &&
                                       best.has_clock && found.baud == best.baud;
        if (n < (tries_hard() ? most_likely : 1) && (is_likely || is_second_thought))
            add_once(one, wanted);
        else if (best.has_clock && behind < long_shot_margin)
            keep_long_shot(found);
    }
}

void chooser::add_for_audio(const ranking& ranked, const waveform* proven,
                            std::vector<waveform>& wanted)
{
    const bool is_common = has_common_clock(ranked);
    const bool was_common = std::exchange(d_was_common, is_common);
    // A guess reaches back over the stretch before, so it can wait for a second one with no clock.
    if (!proven && !is_common && !was_common)
        wanted.insert(wanted.end(), d_guesses.begin(), d_guesses.end());
    // Flags make a comb of lines in audio, among which the clock of the commonest mode is lost.
    if (!proven && !ranked.empty())
        wanted.push_back(waveform_for(bell_202, false));
    for (size_t n = 0; n < std::min(ranked.size(), most_likely); ++n) {
        const estimate& found = ranked[n];
        const waveform one = waveform_for(found, false);
        if (proven && proven->is_like(one))
            return;
        if (ranked[0].score - found.score < audio_margin &&
            (found.has_clock || !(is_common && was_common)) &&
            (tries_hard() || std::fmod(found.baud, 300) == 0))
            add_once(one, wanted);
    }
}

bool chooser::tries_hard() const
{
    return d_fruitless_s < patience_s || std::fmod(d_fruitless_s, trying_cycle_s) < trying_hard_s;
}

void chooser::keep_long_shot(const estimate& found)
{
    if (d_long_shots.size() < most_long_shots &&
        std::none_of(d_long_shots.begin(), d_long_shots.end(),
                     [&](const estimate& other) { return other.is_like(found); }))
        d_long_shots.push_back(found);
}

} // namespace gr::skystation::band
