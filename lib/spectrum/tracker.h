// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum/carriers.h"
#include "spectrum/humps.h"
#include "spectrum/noise_floor.h"

namespace gr::skystation::spectrum {

constexpr double fm_channel_hz = 16e3;

//! A modulated signal, or a run of bursts on one frequency, followed through time.
struct track {
    uint64_t id;
    double centre_hz, width_hz;
    double first_width_hz; //!< a signal much wider or narrower than this is another one
    float level;           //!< of late: its mean power density over the noise's, plus 1
    bool is_group;         //!< of humps that have their own tracks too
    double first_s, last_s;
    double matched_s;   //!< when a hump last fitted it
    double alive_s = 0; //!< when it last had that, or the power of its signal in another shape
    bool is_present = true;
    bool is_part =
        false; //!< now: a lump or a sidelobe of a wider signal, or the clicks of a keyed carrier
    int looks = 0;                                             //!< in which it was present
    double level_sum = 0, centre_sum_hz = 0, width_sum_hz = 0; //!< over those
    bool has_ended = false;

    span band() const { return span_around(centre_hz, width_hz); }
    //! A group wider than a channel is wide FSK, or else signals that need tracks of their own.
    bool may_be_neighbours() const { return is_group && first_width_hz > fm_channel_hz; }
    //! Over its life, within its own width.
    double snr_db() const { return dsp::to_db(std::max(level_sum / looks - 1, 0.01)); }
};

//! Finds and follows the signals in a spectrogram.
//!
//! Every few rows it takes a look, which shows bursts against the background. Every few looks it
//! takes a long one, which shows weak and unending signals against the noise floor.
class tracker {
public:
    //! With `finds_tracks` false, it follows only carriers. Like humps within `widest_group_hz`
    //! also get a track together.
    tracker(const spectrogram& source, bool finds_tracks, double widest_group_hz);

    //! Call it after each new row. Returns whether it took a look.
    bool update();
    //! Ends all that is being followed.
    void finish();

    double time_s() const { return d_time_s; }
    double look_s() const { return d_rows_per_look * d_source.row_s(); }
    //! A track that has ended is here until the next look.
    const std::vector<track>& tracks() const { return d_tracks; }
    const std::vector<carrier>& carriers() const { return d_carriers.all(); }

private:
    void take_long_look(std::vector<line>& lines, std::vector<hump>& humps);
    void bound_floor(const std::vector<float>& look, const std::vector<line>& lines);
    void follow(std::vector<hump> humps, bool is_long_look);
    track* match(const span& band, bool is_group);
    bool is_key_clicks(const track& signal) const;
    bool is_part_of_another(const span& band, float level) const;
    void open(const span& band, float level, bool is_group);
    float level_in(const std::vector<float>& powers, const span& band) const;
    float level_of_lines(const track& signal) const;
    bool shows(const track& signal, float level) const;
    void update_presence(track& signal) const;

    const spectrogram& d_source;
    bool d_finds_tracks;
    double d_widest_group_hz;
    size_t d_rows_per_look;
    double d_averages; // in a look
    double d_time_s = 0;
    uint64_t d_look_count = 0, d_next_id = 0;
    std::vector<float> d_long_sum;
    std::deque<std::vector<float>> d_sums;  // the latest long sums, with their lines
    std::deque<std::vector<float>> d_looks; // the latest, without their lines
    std::vector<float> d_floor;
    float d_least_floor = 0;
    background d_background;
    carrier_tracker d_carriers;
    std::vector<track> d_tracks;
};

} // namespace gr::skystation::spectrum
