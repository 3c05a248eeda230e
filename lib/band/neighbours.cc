// SPDX-License-Identifier: GPL-3.0-or-later
// What the other signals of the band mean for one of them.
#include "band/detected_signals.h"

namespace gr::skystation::band {

using spectrum::track;

//! Whether other signals explain a track, so that it loses any channel that it has.
bool detected_signals::is_needless(const track& signal) const
{
    if (signal.is_band()) // An FM receiver's audio holds no signals of its own, but Morse.
        return d_fm_frame_s > d_spectrogram.time_s() - history::kept_s;
    if (const auto open = d_channels.find(signal.id);
        open != d_channels.end() && open->second.receiver().is_decoding())
        return false;
    // A preamble makes lines, and so may the data that follow it.
    const auto is_its_data = [&](const track& data) {
        const auto cut = d_channels.find(data.id);
        return signal.is_line() && data.kind == spectrum::peak::shape::band &&
               std::abs(data.centre_hz - signal.centre_hz) < 1.2 * data.width_hz &&
               2 * data.power > signal.power &&
               (!data.is_background() ||
                (cut != d_channels.end() && cut->second.receiver().has_frames())) &&
               data.burst.overlap_s(signal.burst) > -steady_line_s;
    };
    return d_fm_data_s > signal.burst.begin_s - steady_line_s ||
           std::any_of(d_tracker.tracks().begin(), d_tracker.tracks().end(), is_its_data) ||
           d_sstv.is_only_speech(signal.band()) || d_sstv.straddles_speech(signal.band());
}

bool detected_signals::deserves_channel(const track& signal) const
{
    const double now_s = d_spectrogram.time_s();
    const bool is_band = signal.kind == spectrum::peak::shape::band;
    // A line may yet turn out to be a preamble, and the spectrogram keeps its samples meanwhile.
    const bool is_ready =
        signal.has_ended ||
        (is_band ? signal.is_present : now_s > signal.first_s + steady_line_s / 3);
    return is_ready && now_s < signal.burst.end_s + steady_line_s / 3 && is_sought(signal) &&
           signal.width_hz < widest_signal_hz &&
           (!signal.is_part || (is_band && signal.snr > clear_snr)) &&
           !d_sstv.is_only_speech(signal.band()) && !is_needless(signal);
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
