// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/deframer.h"

#include <algorithm>
#include <deque>
#include <optional>

namespace gr::skystation::band {

inline bool is_verified(const framing::frame& one)
{
    return one.checked < framing::check::repaired ||
           one.check_bits > 2 * framing::decisive_check_bits;
}

inline bool is_same_place(const framing::frame& one, const framing::frame& other)
{
    return std::abs(one.freq_hz - other.freq_hz) < one.baud / 2 &&
           std::abs(one.baud - other.baud) < one.baud / 10;
}

//! Whether two frames came of one transmission. They lie at one time of the stream, and either have
//! the same bytes, wherever they are in the band, or the same place and baud rate.
inline bool is_same_transmission(const framing::frame& one, const framing::frame& other)
{
    const double shared_s = std::min(one.end_s, other.end_s) - std::max(one.start_s, other.start_s);
    // FX.25's block outlasts the frame inside it.
    if (!(shared_s > std::min(one.end_s - one.start_s, other.end_s - other.start_s) / 2))
        return false;
    return one.data == other.data || is_same_place(one, other);
}

//! Gives each transmission once, however many receivers hear it. Of the copies that come while the
//! first is held, the best checked stands, and then the strongest. That removes IQ images too.
template <class Heard>
class best_copies {
public:
    using strength = std::pair<double, double>; //!< It is a level in dB, and what breaks a tie.

    //! Returns the worse of two copies that lie apart, since its signal is a ghost of the other's.
    std::optional<Heard> add(Heard heard, framing::frame copy, strength strong, double hold_until_s)
    {
        held next{std::move(heard), std::move(copy), strong, hold_until_s};
        const auto is_same = [&](const framing::frame& other) {
            return is_same_transmission(other, next.copy);
        };
        const auto as_ghost_of = [&](const framing::frame& better) {
            const bool is_apart = std::abs(better.freq_hz - next.copy.freq_hz) > better.baud;
            return is_apart ? std::optional(std::move(next.heard)) : std::nullopt;
        };
        if (next.copy.start_s <= d_given_until_s)
            if (const auto given = std::find_if(d_given.rbegin(), d_given.rend(), is_same);
                given != d_given.rend())
                return as_ghost_of(*given);
        // A transmitter's frames keep their order, so none waits beyond the next.
        for (held& one : d_held)
            if (one.until_s > hold_until_s && one.copy.end_s < next.copy.end_s &&
                is_same_place(one.copy, next.copy))
                one.until_s = hold_until_s;
        const auto rival = std::find_if(d_held.begin(), d_held.end(),
                                        [&](const held& one) { return is_same(one.copy); });
        if (rival == d_held.end()) {
            d_held.push_back(std::move(next));
            return {};
        }
        if (next.is_better_than(*rival)) {
            next.until_s = std::min(next.until_s, rival->until_s);
            std::swap(*rival, next);
        }
        return as_ghost_of(rival->copy);
    }

    //! Those whose wait is over, in the order of their starts.
    std::vector<Heard> take(double now_s)
    {
        const auto due = std::stable_partition(
            d_held.begin(), d_held.end(), [&](const held& one) { return one.until_s > now_s; });
        std::stable_sort(due, d_held.end(), [](const held& one, const held& other) {
            return one.copy.start_s < other.copy.start_s;
        });
        std::vector<Heard> given;
        for (auto one = due; one != d_held.end(); ++one) {
            d_given_until_s = std::max(d_given_until_s, one->copy.end_s);
            d_given.push_back(std::move(one->copy));
            given.push_back(std::move(one->heard));
        }
        d_held.erase(due, d_held.end());
        while (d_given.size() > remembered)
            d_given.pop_front();
        return given;
    }

private:
    static constexpr size_t remembered = 4096;

    struct held {
        Heard heard;
        framing::frame copy;
        strength strong;
        double until_s;

        bool is_better_than(const held& other) const
        {
            if (is_verified(copy) != is_verified(other.copy))
                return is_verified(copy);
            const double lead_db =
                strong.first == other.strong.first ? 0 : strong.first - other.strong.first;
            const bool is_tie = (std::abs(lead_db) < 3 ||
                                 (std::isfinite(lead_db) && is_same_place(copy, other.copy))) &&
                                strong.second != other.strong.second;
            return is_tie ? strong.second > other.strong.second : lead_db > 0;
        }
    };

    std::vector<held> d_held;
    std::deque<framing::frame> d_given;
    double d_given_until_s = -INFINITY; // It spares most frames the search.
};

} // namespace gr::skystation::band
