// SPDX-License-Identifier: GPL-3.0-or-later
#include "spectrum/carriers.h"

namespace gr::skystation::spectrum {
namespace {

constexpr double near_bins = 1.5;
constexpr double fastest_drift_hz_s = 250; // a low orbit overhead at 437 MHz gives 200
constexpr double longest_drift_s = 0.5;    // allowed for; more would join unrelated lines
constexpr double hang_s = 2.5;             // a pause between words at 5 words a minute is 1.7 s
constexpr double brief_hang_s = 0.7;       // for one that was seen once, and may be noise
constexpr double least_alone_s = 0.4;      // longer than most preambles
constexpr double least_outlasting_s = 0.1; // two looks, as one may hold the end of a burst
constexpr float least_level = 3;          // over the floor, which may lie above the noise beside it
constexpr float plain_level = 25;         // one this strong shows in every look
constexpr double longest_unseen_s = 0.25; // a weak one shows only in every third look
//! A carrier ends at this age, and the next look begins another. It bounds the envelope.
constexpr double longest_life_s = 120;
constexpr size_t most_carriers = 256;

} // namespace

float carrier_tracker::amplitude(const std::vector<float>& row, const carrier& tone) const
{
    const double bin = std::clamp(d_source.bin_of(tone.frequency_hz), 0.0, row.size() - 1.0);
    return std::sqrt(row[std::lround(bin)]);
}

void carrier_tracker::record_row()
{
    for (carrier& tone : d_carriers)
        tone.envelope.push_back(amplitude(d_source.rows().back(), tone));
}

void carrier_tracker::follow(const std::vector<line>& lines, const std::vector<line>& weak_lines,
                             const std::vector<span>& busy, const std::vector<float>& floor,
                             double look_s)
{
    const double now_s = time_s();
    std::vector<carrier> living;
    for (carrier& tone : d_carriers)
        if (!tone.has_ended)
            living.push_back(std::move(tone));
        else if (tone.is_foreign && now_s - tone.last_s < longest_unseen_s)
            living.push_back({tone.frequency_hz, tone.last_s, tone.last_s, tone.level, 1,
                              tone.frequency_hz, tone.level, tone.alone_s, tone.was_covered, true,
                              true});
    d_carriers = std::move(living);

    for (const std::vector<line>* seen : {&lines, &weak_lines})
        for (const line& found : *seen)
            see(found, floor[std::lround(found.bin)], look_s, seen == &weak_lines);

    for (carrier& tone : d_carriers) {
        const double unseen_s = now_s - tone.last_s, age_s = now_s - tone.first_s;
        const bool is_covered = std::any_of(busy.begin(), busy.end(), [&](const span& band) {
            return band.holds(tone.frequency_hz);
        });
        const bool is_seen = unseen_s < (tone.level > plain_level ? look_s / 2 : longest_unseen_s);
        tone.breaks += !is_seen && unseen_s < 1.5 * look_s;
        if (is_covered) { // and perhaps hidden
            tone.was_covered = true;
            tone.is_foreign &= unseen_s < 2 * least_alone_s || tone.has_stood_alone;
        } else {
            tone.alone_s = is_seen ? tone.alone_s + look_s : 0;
            tone.was_covered &= is_seen;
            const bool is_from_start = is_seen && tone.first_s < look_s && tone.alone_s > age_s / 2;
            tone.has_stood_alone |= tone.alone_s > least_alone_s;
            tone.is_foreign = is_from_start || tone.alone_s > (tone.was_covered ? least_outlasting_s
                                                                                : least_alone_s);
        }
        const bool is_gone = unseen_s > (tone.looks > 1 ? hang_s : brief_hang_s);
        const bool is_pause = unseen_s > 2 * longest_unseen_s || tone.is_foreign;
        tone.has_ended = is_gone || age_s > longest_life_s * (is_pause ? 1 : 1.5);
    }
}

void carrier_tracker::see(const line& found, float floor, double look_s, bool is_long_look)
{
    const double now_s = time_s(), hz = d_source.frequency_hz(found.bin);
    const float level = found.power / floor;
    if (level < least_level)
        return;
    for (carrier& tone : d_carriers) {
        const double unseen_s = now_s - tone.last_s;
        if (std::abs(hz - tone.frequency_hz) >
            near_bins * d_source.bin_hz() +
                fastest_drift_hz_s * std::min(unseen_s, longest_drift_s))
            continue;
        if (unseen_s > 0 && !(is_long_look && tone.level > plain_level)) { // it would lag
            tone.frequency_hz = hz;
            tone.level = level;
            tone.last_s = now_s;
            ++tone.looks;
            tone.frequency_sum_hz += hz;
            tone.level_sum += level;
            tone.power_sum += found.power;
        }
        return;
    }
    if (d_carriers.size() == most_carriers || (is_long_look && level > plain_level))
        return;
    carrier& tone =
        d_carriers.emplace_back(carrier{hz, now_s - look_s, now_s, level, 1, hz, level});
    tone.power_sum = found.power;
    for (const std::vector<float>& row : d_source.rows())
        tone.envelope.push_back(amplitude(row, tone));
}

void carrier_tracker::finish()
{
    for (carrier& tone : d_carriers)
        tone.has_ended = true;
}

} // namespace gr::skystation::spectrum
