// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/identification.h"

#include <utility>

namespace gr::skystation::band {
namespace {

using modems::hypothesis;

constexpr float carrier_share = 0.7f;
constexpr double least_fitted_time = 0.4, packet_symbols = 500;
constexpr size_t most_fitted = 3; // It holds for each modem.

bool is_likelier(const hypothesis& one, const hypothesis& other)
{
    return one.clock.evidence > other.clock.evidence;
}

//! The likeliest first, and only the best of those that one demodulator would cover.
std::vector<hypothesis> proposals(const modems::modem& modem, spectrum::observation& seen)
{
    std::vector<hypothesis> all = modem.propose(seen), distinct;
    // Two neighbours beat, which makes lines at odd rates as high as their spacing.
    const auto is_beat = [&](const hypothesis& one) {
        return seen.is_group && one.clock.baud > (one.clock.is_common ? 1.2 : 0.6) * seen.width_hz;
    };
    all.erase(std::remove_if(all.begin(), all.end(), is_beat), all.end());
    std::stable_sort(all.begin(), all.end(), is_likelier);
    for (const hypothesis& next : all) {
        const auto same =
            std::find_if(distinct.begin(), distinct.end(), [&](const hypothesis& kept) {
                return modems::is_same_signal(kept.sender, next.sender);
            });
        if (same == distinct.end())
            distinct.push_back(next);
        else if (next.clock.is_clear && !std::exchange(same->clock.is_clear, true))
            same->clock.baud = next.clock.baud, same->needs_no_clock = false;
    }
    return distinct;
}

} // namespace

bool is_carrier(spectrum::observation& line, float snr)
{
    return line.tone_share() > carrier_share * snr / (1 + snr);
}

identification identify(spectrum::observation& seen)
{
    std::vector<hypothesis> all;
    for (const modems::modem* modem : modems::all()) {
        size_t fitted = 0;
        for (hypothesis& one : proposals(*modem, seen)) {
            if (one.clock.is_clear && fitted++ < most_fitted)
                modem->fit(seen, one);
            // Audio has pauses that cannot be cut off beforehand, so there a packet's length will
            // do.
            const double fitted_s = one.fit.when.duration_s();
            const bool is_packet = seen.kind == spectrum::view::fm_audio && one.clock.is_common &&
                                   fitted_s * one.clock.baud > packet_symbols;
            if (fitted_s < least_fitted_time * seen.samples.duration_s() && !is_packet)
                one.fit = {};
            one.fit.is_repetitive &= one.clock.is_common;
            all.push_back(std::move(one));
        }
    }
    // A pattern that repeats, or a few tones, have lines at many odd rates and pass for data at
    // some.
    for (hypothesis& one : all) {
        const auto repeats = [&](const hypothesis& other) {
            return other.clock.is_common && other.fit.is_repetitive &&
                   other.fit.when.covers(one.fit.when);
        };
        if (!one.clock.is_common && one.fit.share > 0 &&
            (std::any_of(all.begin(), all.end(), repeats) ||
             seen.samples.line_share() > carrier_share))
            one.fit.share = 0;
    }
    std::stable_sort(all.begin(), all.end(), [](const hypothesis& one, const hypothesis& other) {
        if (one.fit.is_good() || other.fit.is_good())
            return one.fit.share > other.fit.share;
        return is_likelier(one, other);
    });
    return {std::move(all)};
}

} // namespace gr::skystation::band
