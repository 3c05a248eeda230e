// SPDX-License-Identifier: GPL-3.0-or-later
#include "spectrum/tracker.h"

#include "dsp/power.h"

#include <utility>

namespace gr::skystation::spectrum {
namespace {

constexpr size_t long_rows = 6;
constexpr double fm_channel_hz = 16e3;
constexpr double most_offset_widths = 0.3; // A peak fits a track within this.
constexpr double following_gain = 0.3;
constexpr float presence_share = 0.3f;    // A signal is there while it has this much of its power.
constexpr float side_lobe_share = 0.002f; // One has this much of the power, one width away.
constexpr float spur_share = 1e-6f;
constexpr double noiseless_s = 10;
constexpr size_t most_tracks = 2048;

} // namespace

void tracker::update()
{
    d_tracks.erase(std::remove_if(d_tracks.begin(), d_tracks.end(),
                                  [](const track& signal) { return signal.has_ended; }),
                   d_tracks.end());
    std::vector<float> row = d_source.row();
    hide_spurs(row);
    d_sum.resize(row.size());
    dsp::add_scaled(d_sum, 1, row.data());
    d_averages += d_source.averages();
    follow(peaks_in(row, d_source.averages()), 1);

    if (++d_row_count % (long_rows / 2) == 0) {
        const size_t rows = std::min<uint64_t>(d_row_count, long_rows);
        std::vector<float> mean(row.size());
        d_earlier_sum.resize(row.size());
        for (const std::vector<float>* sum : {&d_earlier_sum, &d_sum})
            dsp::add_scaled(mean, 1.0f / rows, sum->data());
        d_earlier_sum = std::exchange(d_sum, {});
        follow(peaks_in(mean, d_earlier_averages + d_averages), rows);
        d_earlier_averages = std::exchange(d_averages, 0);
    }
    for (track& signal : d_tracks)
        update_presence(signal, row);
    for (track& signal : d_tracks)
        signal.is_part = signal.is_present ? is_part(signal) : signal.is_part;
}

//! What rises out of digital silence is a simulation, with no noise to hide a signal's spurs.
void tracker::hide_spurs(std::vector<float>& row)
{
    if (row[0] == 0 && row[row.size() / 2] == 0)
        d_silent_s = d_source.time_s();
    if (d_source.time_s() > d_silent_s + noiseless_s)
        return;
    const float floor = spur_share * *std::max_element(row.begin(), row.end());
    for (float& power : row)
        power += floor;
}

void tracker::keep(uint64_t id)
{
    track& signal = *std::find_if(d_tracks.begin(), d_tracks.end(),
                                  [&](const track& one) { return one.id == id; });
    // Its decoder may be hearing a signal that now has a better track.
    if (std::none_of(d_tracks.begin(), d_tracks.end(), [&](const track& other) {
            return other.matched_s > signal.matched_s && other.is_band() && signal.contains(other);
        }))
        signal.kept_s = d_source.time_s();
}

void tracker::finish()
{
    for (track& signal : d_tracks)
        signal.has_ended = true;
}

std::vector<peak> tracker::peaks_in(std::vector<float>& powers, double averages) const
{
    std::vector<peak> peaks = take_lines(powers, averages);
    const std::vector<peak> bands = find_bands(powers, averages);
    peaks.insert(peaks.end(), bands.begin(), bands.end());
    const auto is_mirrored = [&](const peak& one) {
        return !d_is_iq && (one.centre_bin - one.width_bins / 2 < d_source.hop() ||
                            one.centre_bin + one.width_bins / 2 > d_source.size());
    };
    peaks.erase(std::remove_if(peaks.begin(), peaks.end(), is_mirrored), peaks.end());
    if (d_is_iq) {
        add_pairs(peaks, fm_channel_hz / d_source.bin_hz());
        add_combs(peaks, fm_channel_hz / d_source.bin_hz());
    }
    return peaks;
}

void tracker::follow(std::vector<peak> peaks, size_t rows)
{
    const double now_s = d_source.time_s(), first_s = now_s - rows * d_source.row_s();
    std::sort(peaks.begin(), peaks.end(),
              [](const peak& one, const peak& other) { return one.power > other.power; });
    for (const peak& found : peaks) {
        const span band = span_around(d_source.frequency_hz(found.centre_bin),
                                      found.width_bins * d_source.bin_hz());
        const float snr = found.power / (found.floor * found.width_bins + 1e-37f);
        track* signal = match(band, rows == 1 && snr > clear_snr);
        const track newcomer{d_next_id,
                             found.kind,
                             band.centre_hz(),
                             band.width_hz(),
                             band.width_hz(),
                             found.power,
                             snr,
                             first_s,
                             {first_s, now_s},
                             now_s,
                             rows == 1 ? now_s : -INFINITY};
        if (!signal && d_tracks.size() < most_tracks && !is_by_product(newcomer)) {
            d_tracks.push_back(newcomer);
            ++d_next_id;
        }
        // A long mean lags, so it moves only what single rows do not show.
        if (!signal || signal->seen_s > first_s + d_source.block_s())
            continue;
        const float gain = signal->matched_s < first_s - d_source.row_s() ? 1 : following_gain;
        signal->kind = found.kind;
        signal->centre_hz += (found.kind == peak::shape::line ? 1 : following_gain) *
                             (band.centre_hz() - signal->centre_hz);
        signal->width_hz += following_gain * (band.width_hz() - signal->width_hz);
        signal->power += gain * (found.power - signal->power);
        signal->snr += gain * (snr - signal->snr);
        signal->matched_s = now_s;
        ++signal->matches;
        signal->band_matches += found.kind == peak::shape::band;
        signal->seen_s = rows == 1 ? now_s : signal->seen_s;
    }
}

//! It is the oldest that fits, so that a twin starves. A clear burst is measured well, so it goes
//! on with a track that has paused only if it is much the same.
track* tracker::match(const span& band, bool is_clear)
{
    for (track& signal : d_tracks) {
        const double strictness = is_clear && !signal.is_present ? 3 : 1;
        const double ratio = band.width_hz() / signal.first_width_hz;
        if (strictness * std::abs(band.centre_hz() - signal.centre_hz) <
                most_offset_widths * std::max(band.width_hz(), signal.width_hz) &&
            ratio < like_widths && ratio > 1 / like_widths)
            return &signal;
    }
    return nullptr;
}

bool tracker::is_by_product(const track& newcomer) const
{
    const double recent_s = d_source.time_s() - long_rows * d_source.row_s();
    return std::any_of(d_tracks.begin(), d_tracks.end(), [&](const track& signal) {
        if (signal.matched_s < recent_s || signal.burst.end_s < newcomer.first_s)
            return false;
        // The parts of one signal begin together.
        if (newcomer.kind == peak::shape::group && signal.is_present && !signal.is_line() &&
            newcomer.contains(signal) &&
            signal.burst.begin_s < newcomer.first_s - 1.5 * d_source.row_s())
            return true;
        if (newcomer.width_hz > like_widths * signal.width_hz &&
            (newcomer.kind != peak::shape::group || newcomer.contains(signal)))
            return false;
        // A strong signal has side lobes.
        const double widths = std::abs(newcomer.centre_hz - signal.centre_hz) / signal.width_hz;
        if (widths > 0.5)
            return newcomer.power < side_lobe_share * signal.power / std::pow(widths, 4);
        // A burst that is shorter than a row has a rougher spectrum than the detector expects.
        const bool is_new = !signal.is_present || signal.burst.begin_s > recent_s;
        return is_new && newcomer.power < negligible_share * signal.power;
    });
}

bool tracker::is_part(const track& signal) const
{
    return std::any_of(d_tracks.begin(), d_tracks.end(), [&](const track& whole) {
        if (whole.burst.overlap_s(signal.burst) <= 0 || whole.band().overlap_hz(signal.band()) <= 0)
            return false;
        // The skirts of a strong signal look like a weak one around it.
        if (whole.width_hz < signal.width_hz)
            return signal.snr < clear_snr && whole.snr > clear_snr && !whole.is_line() &&
                   whole.power > signal.power;
        // Two neighbours whose skirts meet look like one band, of which each fills much.
        const bool is_neighbour = signal.snr > 3 && 4 * signal.width_hz > whole.width_hz;
        return !is_neighbour && !whole.is_halo_of(signal) && !whole.is_background() &&
               whole.contains(signal) && signal.floor_density() > 2 * whole.floor_density();
    });
}

void tracker::update_presence(track& signal, const std::vector<float>& without_lines) const
{
    const std::vector<float>& powers =
        signal.kind == peak::shape::band ? without_lines : d_source.row();
    const ptrdiff_t first = std::lround(d_source.bin_of(signal.band().low_hz)),
                    last = std::lround(d_source.bin_of(signal.band().high_hz));
    float sum = 0;
    for (ptrdiff_t bin = first; bin <= last; ++bin)
        sum += powers[bin & (powers.size() - 1)];

    const double now_s = d_source.time_s(), row_s = d_source.row_s();
    const bool is_seen = signal.seen_s == now_s;
    // One row may miss a weak signal.
    const bool has_paused = signal.burst.end_s < now_s - (is_seen ? 1.5 : 2.5) * row_s;
    // A clear signal returns with a peak of its own, so mere power in its band is another's.
    signal.is_present = is_seen || (sum > signal.power * (presence_share + 1 / signal.snr) &&
                                    !(has_paused && signal.snr > clear_snr));
    if (signal.is_present)
        signal.burst = {has_paused ? now_s - row_s : signal.burst.begin_s, now_s};
    signal.has_ended = now_s - std::max(signal.matched_s, signal.kept_s) > hang_s;
}

} // namespace gr::skystation::spectrum
