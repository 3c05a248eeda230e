// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/deframer.h"

#include <deque>

namespace gr::skystation::framing {

//! Of the failures of many deframers, keeps one for each transmission that gave no frame.
class failure_filter {
public:
    struct failure {
        std::string mode;
        soft_frame soft;
    };

    void add(std::string mode, soft_frame soft)
    {
        d_waiting.push_back({std::move(mode), std::move(soft)});
    }

    //! A frame explains the failures at its place, whether they come before it or after.
    void note(const frame& heard)
    {
        if (d_explained.size() == remembered_places)
            d_explained.pop_front();
        d_explained.push_back({{}, heard.start_s, heard.end_s, heard.baud, 0, heard.freq_hz});
    }

    //! Those that no decoder can still make a frame of.
    std::vector<failure> take(double now_s)
    {
        std::vector<failure> settled;
        for (; !d_waiting.empty() && d_waiting[0].soft.heard.end_s + patience_s < now_s;
             d_waiting.pop_front()) {
            const frame& own = d_waiting[0].soft.heard;
            if (std::none_of(d_explained.begin(), d_explained.end(), [&](const frame& other) {
                    return own.start_s < other.end_s && is_same_place(own, other);
                })) {
                note(own);
                // A wrong length can reach over later packets, which count on their own.
                d_explained.back().end_s = own.start_s + sync_symbols / own.baud;
                settled.push_back(std::move(d_waiting[0]));
            }
        }
        return settled;
    }

private:
    static constexpr size_t remembered_places = 4096;
    static constexpr double patience_s = 5, sync_symbols = 64;

    static bool is_same_place(const frame& own, const frame& other)
    {
        return own.start_s > other.start_s - sync_symbols / own.baud &&
               !(std::abs(own.freq_hz - other.freq_hz) > own.baud);
    }

    std::deque<failure> d_waiting;
    std::deque<frame> d_explained;
};

} // namespace gr::skystation::framing
