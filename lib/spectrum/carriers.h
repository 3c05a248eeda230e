// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum/cutter.h"
#include "spectrum/humps.h"

namespace gr::skystation::spectrum {

//! A line, steady or keyed, followed through time.
struct carrier {
    double frequency_hz;
    double first_s, last_s;
    float level; //!< of late: its power over that of the noise in a bin
    int looks = 1;
    double frequency_sum_hz = 0, level_sum = 0; //!< over those
    //! For how long, without a break, it has been seen with no modulated signal around it.
    double alone_s = 0;
    bool was_covered = false; //!< by a modulated signal, since that break
    //! Whether it outlasts the bursts around it, and so is no part of them.
    bool is_foreign = false;
    bool has_stood_alone = false; //!< for longer than a preamble, ever
    //! Its amplitude in each of the latest rows, for reading Morse.
    std::vector<float> envelope{};
    int breaks = 0;       //!< how often it has stopped, though strong
    double power_sum = 0; //!< over its looks
    bool has_ended = false;
};

//! Follows the lines that each look at a spectrogram shows.
class carrier_tracker {
public:
    explicit carrier_tracker(const spectrogram& source) : d_source(source) {}

    //! Call it after each new row.
    void record_row();
    //! `weak_lines` are those of a longer look, and `busy` is where modulated signals are now.
    void follow(const std::vector<line>& lines, const std::vector<line>& weak_lines,
                const std::vector<span>& busy, const std::vector<float>& floor, double look_s);
    void finish();
    //! One that has ended is here until the next look.
    const std::vector<carrier>& all() const { return d_carriers; }

private:
    void see(const line& found, float floor, double look_s, bool is_long_look);
    float amplitude(const std::vector<float>& row, const carrier& tone) const;
    double time_s() const { return d_source.row_count() * d_source.row_s(); }

    const spectrogram& d_source;
    std::vector<carrier> d_carriers;
};

} // namespace gr::skystation::spectrum
