// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/results.h"

#include <optional>

namespace gr::skystation::band {

//! How a signal looks at present, among the others. Its frequencies are those of the input.
struct situation {
    interval burst;
    span band;
    float snr = 0;
    bool is_line = false;
    bool is_group = false; //!< It is several peaks, which may yet be several signals.
    //! It is most likely a feature of a wider signal, and is tried only as what fits it well.
    bool is_part = false;
    bool may_start = true;     //!< It is false while stronger signals have all the decoders.
    bool is_in_speech = false; //!< It lies in an FM channel where someone is speaking.
    bool has_neighbour = false;
    std::vector<double> lines_hz{}; //!< These are steady, and lie in its band.
    bool has_foreign_lines = false; //!< They were there before the burst, and so are not its own.

    bool is_disturbed() const { return has_neighbour || has_foreign_lines; }
};

//! A time in which a signal was present and nothing accounts for it.
struct stretch {
    interval when;
    double since_s;     //!< The signal has gone unexplained from here on, without a break.
    bool is_closed;     //!< The burst ends with it, or an explanation follows.
    bool touches_frame; //!< It may therefore be a preamble or a tail.
    situation look;     //!< It is as of the burst's latest row, since another may have come since.
    bool is_one_burst = false; //!< The noise before and after it has been cut off.
};

//! Keeps the books of one signal: when it was present, and which of that has been dealt with.
class schedule {
public:
    void note_burst(const situation& now);
    void note(const explanation& given);
    //! Whether a frame has been noted at this time.
    bool has_frame(const interval& when) const;
    //! Whether one lies in any part of it.
    bool has_frame_within(const interval& when) const;

    //! Takes the next stretch that ends by `settled_s`, and is closed or about `longest_s` long.
    //! A burst that lasts until `now_s` may still go on.
    std::optional<stretch> next(double now_s, double settled_s, double longest_s);

private:
    std::deque<situation> d_bursts; // They hold what has not been taken yet.
    std::deque<explanation> d_explanations;
    double d_taken_s = -INFINITY, d_since_s = -INFINITY;
    bool d_follows_frame = false;
};

//! Lets guesses that keep failing be tried ever more rarely.
class budget {
public:
    explicit budget(double longest_rest_s) : d_longest_rest_s(longest_rest_s) {}

    //! Whether it is time to guess again.
    bool is_due(double time_s) const { return time_s >= d_rest_until_s; }
    //! Whether the last few guesses all failed.
    bool is_spent() const;
    bool has_failed() const { return d_failures > 0; }

    void note_failure(const interval& tried);
    void note_success() { *this = budget(d_longest_rest_s); }

private:
    double d_longest_rest_s;
    int d_failures = 0;
    double d_rest_until_s = -INFINITY;
};

} // namespace gr::skystation::band
