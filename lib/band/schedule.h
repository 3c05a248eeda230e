// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/results.h"

#include <optional>

namespace gr::skystation::band {

//! A time in which a signal was present and nothing accounts for it.
struct stretch {
    interval when;
    double since_s;            //!< The signal has gone unexplained from here on, without a break.
    bool is_closed;            //!< The burst ends with it, or an explanation follows.
    bool touches_frame;        //!< It may therefore be a preamble or a tail.
    bool is_one_burst = false; //!< The noise before and after it has been cut off.
};

//! Keeps the books of one signal: when it was present, and which of that has been dealt with.
class schedule {
public:
    void note_burst(const interval& burst);
    void note(const explanation& given);
    //! Whether a frame has been noted at this time.
    bool has_frame(const interval& when) const;
    //! Whether one lies in any part of it.
    bool has_frame_within(const interval& when) const;

    //! Takes the next stretch that ends by `settled_s`, and is closed or about `longest_s` long.
    //! A burst that lasts until `now_s` may still go on.
    std::optional<stretch> next(double now_s, double settled_s, double longest_s);
    //! All that came before this time has been taken or explained.
    double pending_s() const { return d_bursts.empty() ? INFINITY : d_bursts.front().begin_s; }

private:
    std::deque<interval> d_bursts; // They hold what has not been taken yet.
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
