// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/lora/receiver.h"

namespace gr::skystation::lora {
namespace {

constexpr size_t narrowest_lane_bins = 128;
constexpr double highest_rate_hz = 2e6;   // Of a wider input, only the middle is searched.
constexpr double most_bandwidths = 64;    // The same holds for this many of the narrowest.
constexpr double usual_offset_hz = 12e3;  // This is a low orbit's Doppler shift at 437 MHz.
constexpr double told_offset_hz = 32e3;   // A crystal may add 45 ppm.
constexpr double all_standing_hz = 260e3; // In a band this narrow, every lane stands.
constexpr double spare_hz = 500e3;        // Woken lanes have this much between them.
constexpr double longest_blind_symbol_s = 0.07;
constexpr int least_standing_spreading = 7; // Below it, a packet that can be read wakes its lane.
constexpr double interval_s = 0.1, proven_s = 600;
// A strong signal raises many false alarms, which must not crowd out those of other kinds.
constexpr size_t most_attempts = 512, most_alike_attempts = 24;
// A packet with less energy in a symbol may be a ghost, so it explains only its own beginning.
constexpr double least_sure_symbol_db = 13;
constexpr double same_db = 2;   // Two measurements of one packet differ by less.
constexpr double ghost_db = 10; // What fails this far below another packet is taken for its ghost.
constexpr double blinding_snr_db = 0; // A stronger packet hides others whose chirps are as steep.
constexpr float capture_ratio = 6; // A packet that is so much stronger is read in spite of another.

bool is_same_chirp(const settings& one, const settings& other)
{
    return one.bandwidth_hz == other.bandwidth_hz && one.spreading == other.spreading;
}

double slope(const settings& one) { return one.bandwidth_hz / one.symbol_s(); }

//! These are the settings of the listed satellites whose packets may be too weak to wake a lane.
bool is_usual_in_orbit(double bandwidth_hz, int spreading)
{
    return (bandwidth_hz == 62'500 && spreading == 8) ||
           (bandwidth_hz == 125'000 && spreading >= 9) ||
           (bandwidth_hz == 250'000 && spreading == 10) ||
           (bandwidth_hz == 500'000 && spreading == 9);
}

//! A lane is central if it may be the best for a transmitter that the radio is tuned to.
std::vector<chirp_kind> kinds_for(const settings& sought, double bandwidth_hz, bool is_band_narrow,
                                  bool is_central)
{
    std::vector<chirp_kind> kinds;
    for (int spreading = least_spreading; spreading <= most_spreading; ++spreading) {
        const bool is_too_slow =
            !sought.bandwidth_hz && (1 << spreading) / bandwidth_hz > longest_blind_symbol_s;
        if (sought.spreading ? spreading != sought.spreading : is_too_slow)
            continue;
        for (bool is_inverted : {false, true}) {
            const bool is_likely = sought.spreading || (is_inverted == sought.is_inverted &&
                                                        spreading >= least_standing_spreading);
            const bool is_expected = sought.bandwidth_hz || sought.spreading ||
                                     is_usual_in_orbit(bandwidth_hz, spreading);
            const bool is_standing = is_likely && (is_band_narrow || (is_central && is_expected));
            kinds.push_back({spreading, is_inverted, is_standing, is_likely});
        }
    }
    return kinds;
}

} // namespace

receiver::layout::layout(const settings& sought, double input_rate_hz, double search_hz)
{
    const double narrowest_hz = sought.bandwidth_hz ? sought.bandwidth_hz : narrowest_blind_hz;
    const double widest_hz = sought.bandwidth_hz ? sought.bandwidth_hz : widest_blind_hz;
    dsp::require_sample_rate(input_rate_hz, narrowest_hz);
    const double wanted_hz = std::min({0.95 * input_rate_hz, most_bandwidths * narrowest_hz,
                                       std::max(highest_rate_hz, 2 * widest_hz),
                                       search_hz ? 1.3 * widest_hz + 2 * search_hz : INFINITY});
    rate_hz = narrowest_hz * dsp::next_power_of_two(wanted_hz / narrowest_hz);
    bin_hz = narrowest_hz / narrowest_lane_bins;

    const double band_hz = std::min(rate_hz, input_rate_hz);
    const double central_hz = sought.bandwidth_hz || search_hz ? told_offset_hz : usual_offset_hz;
    for (double width_hz = narrowest_hz; width_hz <= std::min(widest_hz, band_hz); width_hz *= 2) {
        const double step_hz = width_hz / 4;
        const double reach_hz =
            std::min((band_hz - width_hz) / 2, search_hz ? search_hz : INFINITY);
        const int count = std::ceil(reach_hz / step_hz - 0.5);
        const int bins = std::lround(width_hz / bin_hz);
        for (int n = -count; n <= count; ++n) {
            const bool is_central = (std::abs(n) - 0.5) * step_hz < central_hz;
            const auto kinds = kinds_for(sought, width_hz, band_hz < all_standing_hz, is_central);
            for (const chirp_kind& kind : kinds)
                longest_symbol_s = std::max(longest_symbol_s, (1 << kind.spreading) / width_hz);
            plans.push_back({size_t(bins), n * bins / 4, kinds});
        }
    }
}

receiver::receiver(const settings& sought, double rate_hz, double search_hz)
    : d_sought(sought),
      d_layout(sought, rate_hz, search_hz),
      d_interval_blocks(d_layout.blocks_in(std::max(interval_s, 1.5 * d_layout.longest_symbol_s))),
      d_bank(std::lround(d_layout.rate_hz / d_layout.bin_hz),
             0.8 * std::min(rate_hz / d_layout.rate_hz, 1.0),
             lanes::recalled_intervals * d_interval_blocks +
                 d_layout.blocks_in((symbols_before_alarm + 2) * d_layout.longest_symbol_s) + 4,
             lanes::recalled_intervals * d_interval_blocks + 4),
      d_lanes(d_bank, d_layout.plans, d_interval_blocks,
              std::max(spare_hz, 2 * sought.bandwidth_hz) / d_layout.bin_hz)
{
    if (rate_hz != d_layout.rate_hz) {
        const double band_hz = std::min(rate_hz, d_layout.rate_hz);
        d_resampler.emplace(rate_hz, d_layout.rate_hz, 0.42 * band_hz, 0.58 * band_hz);
    }
}

void receiver::push(const sample* samples, size_t count, bool may_guess, news& found)
{
    if (!d_resampler)
        return take(samples, count, may_guess, found);
    d_resampled.clear();
    d_resampler->push(samples, count, d_resampled);
    take(d_resampled.data(), d_resampled.size(), may_guess, found);
}

void receiver::flush(news& found)
{
    d_resampled.clear();
    if (d_resampler)
        d_resampler->flush(d_resampled);
    take(d_resampled.data(), d_resampled.size(), true, found);
    const std::vector<sample> silence(d_bank.size() / 2);
    for (int n = 0; n < d_interval_blocks + 2 || !d_attempts.empty(); ++n) {
        take(silence.data(), silence.size(), true, found);
        // A packet that the end of the stream cuts short is not worth waiting for.
        if (n == d_interval_blocks + d_layout.blocks_in((packet_reader::opening_symbols + 8) *
                                                        d_layout.longest_symbol_s)) {
            for (const attempt& one : d_attempts)
                if (one.is_open && !is_ghost(one.reader.heard()))
                    found.ended.push_back(one.reader.heard());
            d_attempts.clear();
        }
    }
}

bool receiver::is_reading() const
{
    return std::any_of(d_attempts.begin(), d_attempts.end(),
                       [](const attempt& one) { return one.is_open; });
}

void receiver::take(const sample* samples, size_t count, bool may_guess, news& found)
{
    for (size_t done = 0; done < count;) {
        const int64_t blocks = d_bank.blocks();
        done += d_bank.take(samples + done, count - done);
        if (d_bank.blocks() == blocks)
            break;
        d_lanes.advance(may_guess, [this](const auto&... alarm) { note_alarm(alarm...); });
        for (attempt& one : d_attempts)
            advance(one, found);
        d_attempts.remove_if([](const attempt& one) { return one.is_spent; });
        // An alarm is judged this long after it, at the most.
        const double memory_s =
            lanes::recalled_intervals * d_interval_blocks / (2 * d_layout.bin_hz) +
            2 * packet_reader::opening_symbols * d_layout.longest_symbol_s;
        double needed_s = time_s() - memory_s;
        for (const attempt& one : d_attempts)
            needed_s = std::min(needed_s, one.alarm_s - memory_s);
        d_claims.remove_if([&](const claim& one) { return one.heard.end_s < needed_s; });
    }
}

void receiver::note_alarm(const lane_plan& lane, const chirp_kind& kind, const alarm& raised)
{
    settings sought = d_sought;
    sought.bandwidth_hz = lane.bins * d_layout.bin_hz;
    sought.spreading = kind.spreading;
    sought.is_inverted = kind.is_inverted;
    const double centre_hz = lane.centre_bin * d_layout.bin_hz;
    const size_t alike =
        std::count_if(d_attempts.begin(), d_attempts.end(), [&](const attempt& one) {
            const settings& other = one.reader.heard().sent;
            return is_same_chirp(other, sought) && other.is_inverted == sought.is_inverted &&
                   std::abs(one.centre_hz - centre_hz) < sought.bandwidth_hz;
        });
    if (d_attempts.size() < most_attempts && alike < most_alike_attempts)
        d_attempts.push_back({{d_bank, sought, lane.bins, lane.centre_bin, raised.chip},
                              lane.bins,
                              raised.chip / sought.bandwidth_hz,
                              centre_hz,
                              raised.power});
}

//! A packet raises alarms in the lanes beside its own, with its data, and in its mirror image.
bool receiver::is_explained(const attempt& one) const
{
    const settings& sought = one.reader.heard().sent;
    return std::any_of(d_claims.begin(), d_claims.end(), [&](const claim& other) {
        const packet& known = other.heard;
        const bool is_own =
            is_same_chirp(known.sent, sought)
                ? one.power < capture_ratio * other.power
                : slope(known.sent) == slope(sought) && known.snr_db > blinding_snr_db;
        const double preamble_end_s = known.start_s + 2 * used_chirps * known.sent.symbol_s();
        const bool is_sure = known.snr_db + dsp::to_db(known.sent.chips()) > least_sure_symbol_db;
        // A packet also fits, less well, half a bandwidth and half a symbol from its true place.
        const bool may_be_truer = is_same_chirp(known.sent, sought) && one.alarm_s < preamble_end_s;
        const double reach_hz =
            (may_be_truer ? 0.15 : 0.475) * (sought.bandwidth_hz + known.sent.bandwidth_hz);
        return is_own && std::abs(known.freq_hz - one.centre_hz) < reach_hz &&
               one.alarm_s > known.start_s - sought.symbol_s() &&
               one.alarm_s < (is_sure ? known.end_s : preamble_end_s);
    });
}

//! Whether a packet that is known already is this one, read about as well or better.
bool receiver::is_known(const packet& heard) const
{
    return std::any_of(d_claims.begin(), d_claims.end(), [&](const claim& other) {
        const packet& known = other.heard;
        return is_same_chirp(known.sent, heard.sent) && known.snr_db > heard.snr_db - same_db &&
               std::abs(known.freq_hz - heard.freq_hz) < 0.95 * heard.sent.bandwidth_hz &&
               std::abs(known.start_s - heard.start_s) < used_chirps * heard.sent.symbol_s();
    });
}

//! A strong preamble repeats itself at other spreading factors too, and a header passes by chance.
bool receiver::is_ghost(const packet& heard) const
{
    return std::any_of(d_claims.begin(), d_claims.end(), [&](const claim& other) {
        const packet& known = other.heard;
        const double lead_db = is_same_chirp(known.sent, heard.sent) ? 2 * same_db : ghost_db;
        return known.snr_db > heard.snr_db + lead_db && heard.start_s < known.end_s &&
               heard.start_s + used_chirps * heard.sent.symbol_s() > known.start_s;
    });
}

//! Of the alarms that one preamble raises, the strongest is tried first.
bool receiver::must_wait(const attempt& one) const
{
    const settings& sought = one.reader.heard().sent;
    return std::any_of(d_attempts.begin(), d_attempts.end(), [&](const attempt& other) {
        return !other.is_open && !other.is_spent && other.power > one.power &&
               is_same_chirp(other.reader.heard().sent, sought) &&
               std::abs(other.centre_hz - one.centre_hz) < sought.bandwidth_hz &&
               std::abs(other.alarm_s - one.alarm_s) < 4 * sought.symbol_s();
    });
}

void receiver::advance(attempt& one, news& found)
{
    const packet& heard = one.reader.heard();
    if (!one.is_open) {
        if ((one.is_spent = is_explained(one)) || !one.reader.may_open() || must_wait(one))
            return;
        if ((one.is_spent = !one.reader.open() || is_known(heard)))
            return;
        one.is_open = true;
        d_claims.push_back({heard, one.power});
        found.begun.push_back(heard);
    }
    const double foreseen_end_s = heard.end_s;
    one.is_spent = one.reader.advance();
    if (heard.end_s > foreseen_end_s + heard.sent.symbol_s()) { // It has the low data rate.
        d_claims.push_back({heard, one.power});
        found.begun.push_back(heard);
    }
    if (!one.is_spent)
        return;
    if (heard.payload || !is_ghost(heard))
        found.ended.push_back(heard);
    if (heard.payload)
        d_lanes.keep(one.bins, heard.freq_hz / d_layout.bin_hz,
                     d_bank.blocks() + d_layout.blocks_in(proven_s));
}

} // namespace gr::skystation::lora
