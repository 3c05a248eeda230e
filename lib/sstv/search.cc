// SPDX-License-Identifier: GPL-3.0-or-later
#include "sstv/search.h"

#include <utility>

namespace gr::skystation::sstv {
namespace {

using kind = listener::kind;

constexpr double least_audio_rate_hz = 5000, least_fm_rate_hz = 10e3;
constexpr double widest_fm_hz = 20e3, widest_sideband_hz = 3000;
constexpr double least_burst_s = 0.6, patience_s = 3;
// A listener serves the signals that lie this near to its centre.
constexpr double fm_reach_hz = 6000, sideband_reach_hz = 600;
// A picture's splatter repeats with its lines, so it looks like more pictures, this far below it.
constexpr float splatter_share = 1e-4f;
constexpr size_t most_listeners = 48;
constexpr uint64_t first_track_id = uint64_t{1} << 63; // The tracker never gets so far.

double apart_hz(const listener& one, double hz) { return std::abs(one.band().centre_hz() - hz); }

spectrum::track joined(spectrum::track whole, const spectrum::track& part)
{
    const spectrum::span both{std::min(whole.band().low_hz, part.band().low_hz),
                              std::max(whole.band().high_hz, part.band().high_hz)};
    const float floor_density = std::min(whole.floor_density(), part.floor_density());
    whole.centre_hz = both.centre_hz();
    whole.width_hz = both.width_hz();
    whole.power += part.power;
    whole.snr = static_cast<float>(whole.power / floor_density / whole.width_hz);
    whole.first_s = std::min(whole.first_s, part.first_s);
    return whole;
}

} // namespace

search::search(const spectrum::spectrogram& source, bool is_iq, double search_hz, bool is_expected)
    : d_source(source), d_is_iq(is_iq), d_is_expected(is_expected), d_search_hz(search_hz)
{
}

void search::update(const std::vector<spectrum::track>& tracks, bool is_last,
                    std::vector<passage>& found)
{
    const double rate_hz = d_source.sample_rate_hz();
    if (!d_is_iq && rate_hz >= least_audio_rate_hz)
        need(kind::audio, grey_hz, INFINITY);
    if (d_is_iq && d_is_expected && rate_hz >= least_fm_rate_hz)
        need(kind::fm, 0, fm_reach_hz);
    for (const spectrum::track& part : tracks)
        if (d_is_iq && rate_hz >= baseband_rate_hz)
            attend_to(part);

    for (auto one = d_listeners.begin(); one != d_listeners.end();) {
        one->update(found);
        const bool is_idle = !one->is_open() && d_source.time_s() > one->needed_s + patience_s;
        if (const bool is_ousted = is_redundant(*one); is_last || is_idle || is_ousted) {
            one->close(is_ousted, found);
            one = d_listeners.erase(one);
        } else {
            ++one;
        }
    }
    follow_signals(tracks);
}

void search::attend_to(const spectrum::track& part)
{
    if (!part.is_present || part.burst.duration_s() < least_burst_s ||
        part.width_hz > widest_fm_hz ||
        (d_search_hz && std::abs(part.centre_hz) > d_search_hz + part.width_hz / 2))
        return;
    if (d_source.sample_rate_hz() >= least_fm_rate_hz)
        need(kind::fm, part.centre_hz, fm_reach_hz);
    const bool is_heard = std::any_of(d_listeners.begin(), d_listeners.end(), [&](const auto& one) {
        return (one.is_open() || one.hears_speech()) && one.band().holds(part.centre_hz);
    });
    if (part.width_hz < widest_sideband_hz && !part.is_part && !is_heard)
        need(kind::sideband, part.centre_hz, sideband_reach_hz);
}

void search::need(kind what, double centre_hz, double reach_hz)
{
    for (listener& one : d_listeners)
        if (one.what == what && apart_hz(one, centre_hz) < reach_hz) {
            one.needed_s = d_source.time_s();
            return;
        }
    if (d_listeners.size() < most_listeners)
        d_listeners.emplace_back(d_next_id++, what, d_source, centre_hz);
}

//! Listeners to FM drift together on one carrier, and a picture needs only one listener.
bool search::is_redundant(const listener& one) const
{
    for (const listener& other : d_listeners) {
        const double distance_hz = apart_hz(other, one.band().centre_hz());
        const bool is_fm = one.what == kind::fm, is_alike = one.what == other.what;
        // One that had to travel to the carrier has missed the header.
        const bool is_ahead = std::tuple(!other.is_open(), other.drift_hz(), other.id) <
                              std::tuple(!one.is_open(), one.drift_hz(), one.id);
        if (one.pulsing_power() > 0 && one.pulsing_power() < splatter_share * other.pulsing_power())
            return true;
        if (is_alike && is_ahead && is_fm && distance_hz < fm_reach_hz / 2)
            return true;
        const double reach_hz =
            (other.what == kind::fm ? widest_fm_hz : other.band().width_hz()) / 2;
        if ((is_alike ? is_ahead : !is_fm) && other.is_locked() && distance_hz < reach_hz)
            return true;
    }
    return false;
}

void search::follow_signals(const std::vector<spectrum::track>& tracks)
{
    for (auto one = d_signals.begin(); one != d_signals.end();) {
        const bool had_ended = std::exchange(one->second.has_ended, true);
        one->second.is_present = false;
        one = had_ended ? d_signals.erase(one) : std::next(one);
    }
    for (const listener& one : d_listeners) {
        if (!one.is_locked() && !one.hears_speech())
            continue;
        const auto known = d_signals.find(one.id);
        if (known != d_signals.end())
            known->second.has_ended = false;
        std::optional<spectrum::track> whole;
        for (const spectrum::track& part : tracks)
            if (part.is_present && one.band().covers(part.band()))
                whole = whole ? joined(*whole, part) : part;
        if (!whole)
            continue;
        whole->id = first_track_id + one.id;
        whole->kind = spectrum::peak::shape::band;
        whole->has_ended = false;
        whole->matches = SIZE_MAX;
        if (known != d_signals.end())
            whole->first_s = known->second.first_s;
        d_signals.insert_or_assign(one.id, signal{*whole, one.is_locked() ? "sstv" : "voice"});
    }
}

std::vector<spectrum::span> search::picture_bands() const
{
    std::vector<spectrum::span> bands;
    for (const listener& one : d_listeners)
        if (one.is_receiving())
            bands.push_back(one.band());
    return bands;
}

bool search::is_only_speech(const spectrum::span& band) const
{
    return std::any_of(d_listeners.begin(), d_listeners.end(), [&](const listener& one) {
        return one.hears_speech() && !one.is_steady() && one.band().covers(band);
    });
}

bool search::straddles_speech(const spectrum::span& band) const
{
    return std::any_of(d_listeners.begin(), d_listeners.end(), [&](const listener& one) {
        return one.hears_speech() && band.holds(one.band().centre_hz()) && !one.band().covers(band);
    });
}

bool search::is_in_speech(const spectrum::span& band) const
{
    return std::any_of(d_listeners.begin(), d_listeners.end(), [&](const listener& one) {
        return one.hears_speech() && one.band().covers(band);
    });
}

} // namespace gr::skystation::sstv
