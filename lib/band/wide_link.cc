// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/wide_link.h"

#include "band/identification.h"
#include "dsp/power.h"

#include <utility>

namespace gr::skystation::band {
namespace {

constexpr double least_width_hz = 50e3, least_width_share = 0.15;
constexpr double interval_s = 0.25, most_interval_samples = 1 << 21;
constexpr size_t examined_samples = 1 << 16, bins = 128;
constexpr float least_rise = 1.4f; // The weakest BPSK that a code can use has 1.6.
constexpr double frame_wait_s = 1;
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

bool wide_link::is_possible(double sample_rate_hz) { return sample_rate_hz > 2 * least_width_hz; }

wide_link::wide_link(double sample_rate_hz, std::vector<mode> named)
    : d_rate_hz(sample_rate_hz),
      d_named(std::move(named)),
      d_interval(
          std::clamp<double>(interval_s * d_rate_hz, examined_samples, most_interval_samples))
{
}

bool wide_link::has_frames() const { return time_s() < d_frame_s + frame_wait_s; }

void wide_link::push(const spectrum::spectrogram& source, const deframing& options, results& found)
{
    const dsp::sample* samples = source.samples();
    const size_t count = source.sample_count();
    d_count += count;
    if (d_decoder)
        decode(samples, count, options, found);
    if (has_frames()) {
        d_powers.clear();
        return d_unexplained.clear();
    }
    d_unexplained.insert(d_unexplained.end(), samples, samples + count);
    d_powers.resize(source.size());
    dsp::add_scaled(d_powers, 1, source.row().data());
    if (d_unexplained.size() >= d_interval)
        examine(options, found);
}

void wide_link::flush(const deframing& options, results& found)
{
    if (d_unexplained.size() >= examined_samples / 8)
        examine(options, found);
    if (d_decoder)
        d_decoder->flush(found);
}

void wide_link::decode(const dsp::sample* samples, size_t count, const deframing& options,
                       results& found)
{
    const size_t earlier = found.frames.size();
    d_decoder->push(&samples, count, options, found);
    if (found.frames.size() > earlier)
        d_frame_s = time_s();
    if (d_decoder->signal_present())
        d_seen_s = time_s();
}

void wide_link::examine(const deframing& options, results& found)
{
    std::vector<dsp::sample> samples;
    samples.swap(d_unexplained);
    d_unexplained.reserve(samples.size());
    if (d_decoder && time_s() > d_seen_s + longest_fade_s) {
        d_decoder->flush(found);
        d_decoder.reset();
    }
    const std::optional<span> band = widest_band(std::exchange(d_powers, {}), d_rate_hz);
    if (!band || band->width_hz() < least_width_hz)
        return;
    const spectrum::series latest{
        {samples.end() - std::min(samples.size(), examined_samples), samples.end()}, d_rate_hz};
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
        std::any_of(d_named.begin(), d_named.end(), is_same) ||
        (d_decoder && is_same(d_decoder->first_mode())))
        return;
    try {
        const double search_hz = std::abs(seen.centre_hz) + sender.baud / 2;
        decoder started({mode(sender)}, {d_rate_hz, true, search_hz},
                        time_s() - samples.size() / d_rate_hz);
        if (d_decoder)
            d_decoder->flush(found);
        d_decoder.emplace(std::move(started));
    } catch (const std::invalid_argument&) { // The signal is then something else.
        return;
    }
    d_seen_s = time_s();
    decode(samples.data(), samples.size(), options, found);
}

} // namespace gr::skystation::band
