// SPDX-License-Identifier: GPL-3.0-or-later
// What the other signals of the band mean for one of them.
#include "band/detected_signals.h"

namespace gr::skystation::band {

using spectrum::track;

//! A preamble makes lines, and pairs of them, and so may the data that follow it.
bool detected_signals::belongs_to_data(const track& lines) const
{
    if (d_fm_data_s > lines.burst.begin_s - steady_line_s)
        return true;
    return std::any_of(
        d_tracker.tracks().begin(), d_tracker.tracks().end(), [&](const track& data) {
            if (data.kind != spectrum::peak::shape::band ||
                std::abs(data.centre_hz - lines.centre_hz) > 1.2 * data.width_hz ||
                2 * data.power < lines.power || data.burst.overlap_s(lines.burst) < -steady_line_s)
                return false;
            const auto open = d_channels.find(data.id);
            return (lines.is_line() && !data.is_background()) ||
                   (open != d_channels.end() &&
                    open->second.receiver().has_frames_in((lines.is_line() ? data : lines).band()));
        });
}

//! Whether other signals explain a track, so that it loses any channel that it has.
bool detected_signals::is_needless(const track& signal, const channel* open) const
{
    // A row may show a signal as a line or a group, which is no reason to give up its channel.
    const bool is_band = signal.kind == spectrum::peak::shape::band ||
                         (open && 2 * signal.band_matches > signal.matches);
    if (is_band) // An FM receiver's audio holds no signals of its own, but Morse.
        return d_fm_frame_s > d_spectrogram.time_s() - history::kept_s;
    if (open && open->receiver().is_decoding())
        return false;
    return belongs_to_data(signal) || d_sstv.is_only_speech(signal.band()) ||
           d_sstv.straddles_speech(signal.band());
}

bool detected_signals::deserves_channel(const track& signal) const
{
    if (signal.is_part && (signal.kind != spectrum::peak::shape::band || signal.snr < clear_snr))
        return false;
    if (d_sstv.is_only_speech(signal.band()))
        return false;
    // A line may yet turn out to be a preamble, and the spectrogram keeps its samples meanwhile.
    const double now_s = d_spectrogram.time_s();
    if (signal.kind != spectrum::peak::shape::band && !signal.has_ended)
        return now_s > signal.first_s + steady_line_s / 3 &&
               now_s < signal.burst.end_s + steady_line_s / 3;
    return (signal.is_present || signal.has_ended) && signal.width_hz < widest_signal_hz &&
           now_s < signal.burst.end_s + steady_line_s / 3;
}

standing detected_signals::standing_of(const track& signal, const channel& cut) const
{
    standing made{INFINITY, signal.is_part || cut.is_ghost, signal.power > d_least_power};
    if (std::isinf(cut.receiver().pending_s()) && !signal.is_present)
        return made;
    made.is_in_speech = d_sstv.is_in_speech(signal.band());
    if (d_audio)
        made.settled_s = d_audio->pending_s();
    for (const track& other : d_tracker.tracks()) {
        if (other.burst.overlap_s(signal.burst) <= 0 || other.band().overlap_hz(signal.band()) <= 0)
            continue;
        // The skirts of a strong signal look like a weak one around it.
        made.is_overshadowed |= signal.snr < clear_snr && other.snr > clear_snr &&
                                !other.is_line() && other.width_hz < signal.width_hz &&
                                other.power > signal.power;
        if (const auto wider = d_channels.find(other.id);
            wider != d_channels.end() && other.contains(signal)) {
            const signal_receiver& whole = wider->second.receiver();
            made.is_overshadowed |= (whole.is_one_signal() && !other.is_halo_of(signal)) ||
                                    whole.has_frames_in(signal.band());
            made.settled_s = std::min(made.settled_s, whole.pending_s());
        }
    }
    if (signal.has_ended)
        made.settled_s = INFINITY;
    return made;
}

//! Whether another track was plainly there at the place and time of a frame.
bool detected_signals::has_rival(const track& signal, const heard_frame& heard) const
{
    return std::any_of(
        d_tracker.tracks().begin(), d_tracker.tracks().end(), [&](const track& other) {
            return other.id != signal.id && other.snr > 1 &&
                   other.width_hz > heard.sender.baud / 2 &&
                   other.band().holds(heard.frame.freq_hz) && other.matched_s > heard.frame.start_s;
        });
}

bool detected_signals::is_better_fitted(const heard_frame& heard) const
{
    return d_latest_fit.baud > 0 && d_latest_fit.modulation != heard.sender.modulation &&
           d_latest_fit.when.overlap_s(heard.when()) > -steady_line_s &&
           d_latest_fit.snr_db > dsp::to_db(heard.fit_share / (1 - heard.fit_share));
}

std::pair<float, float> detected_signals::powers_at(const heard_frame& heard) const
{
    const explanation given = explanation_of(heard, d_rules.is_iq);
    float own = 0, other = 0;
    for (const track& signal : d_tracker.tracks())
        if (signal.first_s < given.when.end_s && signal.burst.end_s > given.when.begin_s) {
            if (given.accounts_for(signal.band()))
                own = std::max(own, signal.power);
            else if (!signal.is_line() && !signal.band().holds(heard.frame.freq_hz))
                other = std::max(other, signal.power);
        }
    return {own, other};
}

} // namespace gr::skystation::band
