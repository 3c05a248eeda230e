// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/wide_link.h"

#include "dsp/power.h"

#include <utility>

namespace gr::skystation::band {
namespace {

constexpr double least_width_hz = 50e3, least_width_share = 0.15;
constexpr double most_interval_samples = 1 << 21;
constexpr size_t bins = 128;
constexpr float least_rise = 1.4f;    // The weakest BPSK that a code can use has 1.6.
constexpr double longest_fade_s = 20; // An interleaver may bridge one that is nearly so long.

//! The widest stretch of the spectrum that stands above the floor.
std::optional<span> widest_band(std::vector<float> fine, double rate_hz)
{
    // Each bin is the median of finer ones, so a row of narrow signals does not pass for a link.
    const size_t fine_bins = fine.size() / bins;
    std::vector<float> powers;
    for (auto first = fine.begin(); first != fine.end(); first += fine_bins) {
        std::nth_element(first, first + fine_bins / 2, first + fine_bins);
        powers.push_back(first[fine_bins / 2]);
    }
    std::vector<float> sorted = powers;
    std::sort(sorted.begin(), sorted.end());
    // A radio's filter lowers the band's ends, so each of several levels is tried as the floor. The
    // edges are then taken where the power is half way down.
    for (size_t rank : {bins / 2, bins / 4, bins / 8}) {
        size_t best_end = 0, best_count = 0;
        for (size_t n = 0, count = 0; n < bins; ++n) {
            count = powers[n] > least_rise * sorted[rank] ? count + 1 : 0;
            if (count > best_count)
                best_count = count, best_end = n + 1;
        }
        if (best_count < least_width_share * bins)
            continue;
        size_t low = best_end - best_count, high = best_end;
        std::vector<float> inside(&powers[low], powers.data() + high);
        std::sort(inside.begin(), inside.end());
        const float edge = sorted[rank] + (inside[best_count / 2] - sorted[rank]) / 4;
        while (powers[low] < edge)
            ++low;
        while (powers[high - 1] < edge)
            --high;
        const auto hz = [&](size_t bin) { return (1.0 * bin / bins - 0.5) * rate_hz; };
        return span{hz(low), hz(high)};
    }
    return {};
}

} // namespace

void wide_link::update(bool is_last, results& found)
{
    const double rate_hz = d_source.sample_rate_hz();
    if (!d_rules.is_iq || rate_hz <= 2 * least_width_hz)
        return;
    if (is_last) {
        if (d_unexplained.size() >= most_examined_samples / 8)
            examine(found);
        return stop(found);
    }
    const dsp::sample* samples = d_source.samples();
    d_count += d_source.sample_count();
    if (d_decoder)
        decode(samples, d_source.sample_count(), found);
    if (time_s() > d_frame_s + most_review_s) {
        d_unexplained.insert(d_unexplained.end(), samples, samples + d_source.sample_count());
        d_powers.resize(d_source.size());
        dsp::add_scaled(d_powers, 1, d_source.row().data());
        if (d_unexplained.size() < std::clamp<double>(least_review_s * rate_hz,
                                                      most_examined_samples, most_interval_samples))
            return;
        examine(found);
    }
    d_powers.clear();
    d_unexplained.clear();
}

void wide_link::decode(const dsp::sample* samples, size_t count, results& found)
{
    const size_t earlier = found.frames.size();
    d_decoder->push(&samples, count, d_rules.options, found);
    if (found.frames.size() > earlier)
        d_frame_s = time_s();
    if (d_decoder->signal_present())
        d_seen_s = time_s();
}

void wide_link::stop(results& found)
{
    if (std::optional<decoder> last = std::exchange(d_decoder, {}))
        last->flush(found);
}

void wide_link::examine(results& found)
{
    if (time_s() > d_seen_s + longest_fade_s)
        stop(found);
    const double rate_hz = d_source.sample_rate_hz();
    const std::optional<span> band = widest_band(d_powers, rate_hz);
    if (!band || band->width_hz() < least_width_hz)
        return;
    const size_t count = d_unexplained.size();
    const spectrum::series latest{
        {d_unexplained.end() - std::min(count, most_examined_samples), d_unexplained.end()},
        rate_hz};
    spectrum::observation seen(spectrum::view::iq, latest, *band);
    const identification what = identify(seen);
    if (what.hypotheses.empty() || !what.hypotheses[0].clock.is_clear)
        return;
    const transmitter& sender = what.hypotheses[0].sender;
    const auto is_same = [&](const mode& one) {
        return modems::is_same_signal(one.sender, sender);
    };
    // FSK is left to detection, which cuts the channel that a discriminator needs.
    if (modems::modem_of(sender).is_fm(sender) ||
        std::any_of(d_rules.told.begin(), d_rules.told.end(), is_same) ||
        (d_decoder && is_same(d_decoder->first_mode())))
        return;
    try {
        const double search_hz = std::abs(seen.centre_hz) + sender.baud / 2;
        decoder started({mode(sender)}, {rate_hz, true, search_hz}, time_s() - count / rate_hz);
        stop(found);
        d_decoder.emplace(std::move(started));
    } catch (const std::invalid_argument&) { // The signal is then something else.
        return;
    }
    d_seen_s = time_s();
    decode(d_unexplained.data(), count, found);
}

} // namespace gr::skystation::band
