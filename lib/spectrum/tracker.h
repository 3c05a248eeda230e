// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum/peaks.h"
#include "spectrum/ranges.h"
#include "spectrum/spectrogram.h"

namespace gr::skystation::spectrum {

//! A track outlasts its signal by this. A pause between words at 5 words a minute is 1.7 s.
constexpr double hang_s = 2.5;

//! A signal, or a run of bursts on one frequency, followed through time.
struct track {
    uint64_t id;
    peak::shape kind; //!< It is the shape of the latest peak.
    double centre_hz, width_hz;
    double first_width_hz; //!< A signal much wider or narrower than this is another one.
    float power;           //!< It is on the spectrogram's scale.
    float snr;             //!< It is a ratio, within the track's width.

    double first_s;
    interval burst;            //!< The signal was last present for this long without a break.
    double matched_s;          //!< A peak last fitted the track at this time.
    double seen_s;             //!< A peak of a single row did.
    double kept_s = -INFINITY; //!< A decoder last heard the signal.
    size_t matches = 1, band_matches = kind == peak::shape::band;
    bool is_present = true;
    //! It stands on a wider signal that is no background, and so is most likely a feature of that.
    bool is_part = false;
    bool has_ended = false;

    span band() const { return span_around(centre_hz, width_hz); }
    float floor_density() const { return static_cast<float>(power / snr / width_hz); }
    //! What was there from the start or has lasted, as a passband has, may have signals on it.
    bool is_background() const { return burst.begin_s < 0.5 || burst.duration_s() > 5; }
    bool is_line() const { return kind == peak::shape::line; }
    //! One row may show a band as a line or as a group.
    bool is_band() const { return kind == peak::shape::band || 2 * band_matches > matches; }
    //! Whether the other one may be a part of this signal.
    bool contains(const track& other) const
    {
        return width_hz > other.width_hz && band().covers(other.band()) && other.id != id;
    }
    //! Whether the other one has nearly all of its power, and so is the better measure of it.
    bool is_halo_of(const track& other) const
    {
        return other.power > 0.8f * power && (!other.is_line() || other.power > 10 * power);
    }
};

//! Finds and follows the signals in a spectrogram. Each row shows the bursts, and the mean of the
//! last few rows shows the weaker signals.
class tracker {
public:
    //! Audio has its signals at positive frequencies.
    tracker(const spectrogram& source, bool is_iq) : d_source(source), d_is_iq(is_iq) {}

    //! Call it after each new row.
    void update();
    //! Keeps a track alive although the spectrogram no longer shows its signal.
    void keep(uint64_t id);
    //! Ends every track.
    void finish();

    //! A track that has ended is here until the next row.
    const std::vector<track>& tracks() const { return d_tracks; }

private:
    void hide_spurs(std::vector<float>& row);
    std::vector<peak> peaks_in(std::vector<float>& powers, double averages) const;
    void follow(std::vector<peak> peaks, size_t rows);
    track* match(const span& band, bool is_clear);
    bool is_by_product(const track& newcomer) const;
    bool is_part(const track& signal) const;
    void update_presence(track& signal, const std::vector<float>& without_lines) const;

    const spectrogram& d_source;
    bool d_is_iq;
    uint64_t d_row_count = 0, d_next_id = 0;
    std::vector<float> d_earlier_sum, d_sum; // Each is of half of the rows of a long mean.
    double d_earlier_averages = 0, d_averages = 0, d_silent_s = -INFINITY;
    std::vector<track> d_tracks;
};

} // namespace gr::skystation::spectrum
