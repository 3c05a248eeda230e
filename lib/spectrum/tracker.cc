// SPDX-License-Identifier: GPL-3.0-or-later
#include "spectrum/tracker.h"

#include <numeric>
#include <utility>

namespace gr::skystation::spectrum {
namespace {

constexpr double usual_look_s = 0.064; // about the shortest packet at 9600 baud
constexpr size_t looks_per_sum = 3;    // a long look is two such sums, so it overlaps the last

// A hump fits a track within these, which cover one signal's width from weak to strong.
constexpr double most_offset_widths = 0.3, most_width_ratio = 1.9;
constexpr double following_gain = 0.25; // per look
constexpr double part_ratio = 1.5;      // of widths, from which one signal may be part of another
constexpr float least_rise = 2;         // over a track's level, of a new signal within it
constexpr double skirt_widths = 0.85;   // a narrower, weaker hump this near is a sideband
constexpr float sidelobe_level = 0.01f; // of a track's, one width from its centre

// Morse at 20 words a minute, keyed hard, has a twentieth of its power outside its line.
constexpr double keyed_over_clicks = 6, click_reach_hz = 500, keying_s = 2;

constexpr float presence_share = 0.3f; // of a track's excess over the noise
constexpr float most_of_lines = 3;     // likewise; stronger ones are not what it has turned into
constexpr double presence_sigmas = 3;
// A track outlives its signal by a share of its age, so that it bridges fades and short pauses.
constexpr double least_hang_s = 0.3, hang_per_age = 0.25, most_hang_s = 1.5;
constexpr double reshaped_s = 3; // a frame of one repeated byte has another spectrum for this long
constexpr size_t most_tracks = 512;

// Where there is no noise, or digital silence, the floor lies this far below the strongest bin of
// late. Far sidelobes are then no signals, and levels keep their scale from burst to burst.
constexpr float least_floor_of_hump = 3e-7f, least_floor_of_line = 1e-8f, floor_fall = 0.9f;

void raise_to(float least, std::vector<float>& levels)
{
    for (float& level : levels)
        level = std::max(level, least);
}

void add(const std::vector<float>& powers, float scale, std::vector<float>& sums)
{
    for (size_t n = 0; n < sums.size(); ++n)
        sums[n] += scale * powers[n];
}

} // namespace

tracker::tracker(const spectrogram& source, bool finds_tracks, double widest_group_hz)
    : d_source(source),
      d_finds_tracks(finds_tracks),
      d_widest_group_hz(widest_group_hz),
      d_rows_per_look(std::max(1L, std::lround(usual_look_s / source.row_s()))),
      d_averages(d_rows_per_look * source.blocks_per_row()),
      d_long_sum(source.row_bins()),
      d_carriers(source)
{
}

bool tracker::update()
{
    d_carriers.record_row();
    if (d_source.row_count() % d_rows_per_look)
        return false;
    d_time_s = d_source.row_count() * d_source.row_s();
    d_tracks.erase(std::remove_if(d_tracks.begin(), d_tracks.end(),
                                  [](const track& signal) { return signal.has_ended; }),
                   d_tracks.end());

    if (d_looks.size() == 2 * looks_per_sum)
        d_looks.pop_front();
    std::vector<float>& look = d_looks.emplace_back(d_source.row_bins());
    for (size_t n = 1; n <= d_rows_per_look; ++n)
        add(d_source.rows().end()[-n], 1.0f / d_rows_per_look, look);
    add(look, 1.0f / looks_per_sum, d_long_sum);
    std::vector<line> lines = take_lines(look, d_averages), weak_lines;
    std::vector<hump> steady;
    bound_floor(look, lines);
    if (++d_look_count % looks_per_sum == 0)
        take_long_look(weak_lines, steady);
    else if (d_sums.empty())
        d_floor = noise_floor(look, d_averages, d_source.bin_hz());
    raise_to(d_least_floor, d_floor);

    std::vector<span> busy;
    if (d_finds_tracks) {
        d_background.update(look);
        follow(find_humps(look, d_background.over(d_floor), d_averages), false);
        follow(std::move(steady), true);
        for (track& signal : d_tracks) {
            update_presence(signal);
            if (signal.is_present)
                busy.push_back(signal.band());
        }
    }
    d_carriers.follow(lines, weak_lines, busy, d_floor, look_s());
    return true;
}

void tracker::finish()
{
    for (track& signal : d_tracks)
        signal.has_ended = true;
    d_carriers.finish();
}

void tracker::bound_floor(const std::vector<float>& look, const std::vector<line>& lines)
{
    d_least_floor = std::max(floor_fall * d_least_floor,
                             least_floor_of_hump * *std::max_element(look.begin(), look.end()));
    for (const line& found : lines)
        d_least_floor = std::max(d_least_floor, least_floor_of_line * found.power);
}

void tracker::take_long_look(std::vector<line>& lines, std::vector<hump>& humps)
{
    if (d_sums.size() == 2)
        d_sums.pop_front();
    d_sums.push_back(std::exchange(d_long_sum, std::vector<float>(d_source.row_bins())));
    std::vector<float> powers(d_source.row_bins());
    for (const std::vector<float>& sum : d_sums)
        add(sum, 1.0f / d_sums.size(), powers);
    const double averages = d_averages * looks_per_sum * d_sums.size();
    lines = take_lines(powers, averages);
    d_floor = noise_floor(powers, averages, d_source.bin_hz());
    raise_to(d_least_floor, d_floor);
    if (d_finds_tracks)
        humps = find_humps(powers, d_floor, averages);
}

void tracker::follow(std::vector<hump> humps, bool is_long_look)
{
    add_groups(humps, fm_channel_hz / d_source.bin_hz(), d_widest_group_hz / d_source.bin_hz());
    for (const hump& found : humps) {
        const span band = span_around(d_source.frequency_hz(found.centre_bin),
                                      found.width_bins * d_source.bin_hz());
        const float level = is_long_look ? found.level : level_in(d_looks.back(), band);
        if (track* signal = match(band, found.is_group)) {
            // A long look lags, so it moves only what short ones do not see.
            if (!is_long_look || d_time_s - signal->matched_s > 1.5 * look_s()) {
                const double gain =
                    std::max(following_gain * (is_long_look ? 2 : 1), 1.0 / (signal->looks + 1));
                signal->centre_hz += gain * (band.centre_hz() - signal->centre_hz);
                signal->width_hz += gain * (band.width_hz() - signal->width_hz);
                signal->level += static_cast<float>(gain) * (level - signal->level);
                if (signal->looks < 3)
                    signal->first_width_hz = signal->width_hz;
            }
            signal->matched_s = d_time_s;
            signal->is_group &= found.is_group;
        } else if (d_tracks.size() < most_tracks && !is_part_of_another(band, level)) {
            open(band, level, found.is_group);
        }
    }
}

//! The oldest that fits, so that a twin starves.
track* tracker::match(const span& band, bool is_group)
{
    const bool may_be_neighbours = is_group && band.width_hz() > fm_channel_hz;
    for (track& signal : d_tracks) {
        const double ratio = band.width_hz() / signal.first_width_hz;
        if (signal.may_be_neighbours() == may_be_neighbours &&
            std::abs(band.centre_hz() - signal.centre_hz) <
                most_offset_widths * std::max(band.width_hz(), signal.width_hz) &&
            ratio < most_width_ratio && ratio > 1 / most_width_ratio)
            return &signal;
    }
    return nullptr;
}

//! Whether it is a lump or a sidelobe of a signal that is being followed.
bool tracker::is_part_of_another(const span& band, float level) const
{
    return std::any_of(d_tracks.begin(), d_tracks.end(), [&](const track& signal) {
        if (signal.is_group || signal.matched_s < d_time_s - looks_per_sum * look_s() ||
            band.width_hz() > signal.width_hz / part_ratio)
            return false;
        const double widths = std::abs(band.centre_hz() - signal.centre_hz) / signal.width_hz;
        if (widths < 0.5)
            return level < least_rise * signal.level;
        if (widths < skirt_widths && band.width_hz() < signal.width_hz / 3)
            return level < signal.level;
        return level < sidelobe_level * signal.level / std::pow(widths, 4);
    });
}

bool tracker::is_key_clicks(const track& signal) const
{
    const auto middle = std::clamp(d_source.bin_of(signal.centre_hz), 0.0, d_floor.size() - 1.0);
    const double power = (signal.level - 1) * d_floor[static_cast<size_t>(middle)] *
                         signal.width_hz / d_source.bin_hz();
    return std::any_of(carriers().begin(), carriers().end(), [&](const carrier& tone) {
        return tone.breaks > 1 && d_time_s - tone.last_s < keying_s &&
               tone.power_sum / tone.looks > keyed_over_clicks * power &&
               std::abs(tone.frequency_hz - signal.centre_hz) <
                   click_reach_hz + signal.width_hz / 2;
    });
}

void tracker::open(const span& band, float level, bool is_group)
{
    track signal{d_next_id++, band.centre_hz(),    band.width_hz(), band.width_hz(), level,
                 is_group,    d_time_s - look_s(), d_time_s,        d_time_s};
    for (size_t back = 2; back <= d_looks.size(); ++back)
        if (shows(signal, level_in(d_looks.end()[-back], band)))
            signal.first_s = d_time_s - back * look_s();
    d_tracks.push_back(signal);
}

float tracker::level_in(const std::vector<float>& powers, const span& band) const
{
    const auto bin_at = [&](double hz) {
        return static_cast<size_t>(std::clamp(d_source.bin_of(hz), 0.0, powers.size() - 1.0));
    };
    const size_t first = bin_at(band.low_hz), last = bin_at(band.high_hz);
    return std::reduce(&powers[first], &powers[last] + 1) / (last + 1 - first) /
           d_floor[(first + last) / 2];
}

//! Of its own lines, which are all that a run of one unscrambled byte leaves of it.
float tracker::level_of_lines(const track& signal) const
{
    constexpr double line_bins = 1.5; // the Hann window's noise bandwidth
    double sum = 0;
    for (const carrier& tone : carriers())
        if (!tone.is_foreign && tone.last_s > d_time_s - 1.5 * look_s() &&
            signal.band().holds(tone.frequency_hz))
            sum += tone.level;
    return static_cast<float>(sum * line_bins * d_source.bin_hz() / signal.width_hz);
}

bool tracker::shows(const track& signal, float level) const
{
    const double independent = d_averages * signal.width_hz / d_source.bin_hz() / 2;
    const float excess = signal.level - 1;
    return level - 1 > presence_share * excess &&
           level > std::min(noise_quantile(independent, presence_sigmas), 1 + excess / 2);
}

void tracker::update_presence(track& signal) const
{
    const float level = level_in(d_looks.back(), signal.band());
    const float of_lines = level_of_lines(signal) / (signal.level - 1);
    const bool is_lines = of_lines > presence_share && of_lines < most_of_lines &&
                          signal.last_s > d_time_s - 2.5 * look_s();

    signal.is_present = shows(signal, level) || is_lines || signal.looks == 0;
    signal.is_part = is_part_of_another(signal.band(), signal.level) || is_key_clicks(signal);
    if (signal.is_present) {
        signal.last_s = d_time_s;
        ++signal.looks;
        signal.level_sum += std::max(level, signal.looks == 1 ? signal.level : 0);
        signal.centre_sum_hz += signal.centre_hz;
        signal.width_sum_hz += signal.width_hz;
    }
    const bool goes_on =
        is_lines || (signal.is_present && d_time_s < signal.matched_s + reshaped_s);
    signal.alive_s = goes_on ? d_time_s : std::max(signal.alive_s, signal.matched_s);
    const double hang_s =
        std::min(least_hang_s + hang_per_age * (signal.matched_s - signal.first_s), most_hang_s);
    signal.has_ended = d_time_s - signal.alive_s > hang_s;
}

} // namespace gr::skystation::spectrum
