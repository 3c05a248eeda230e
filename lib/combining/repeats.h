// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "combining/stretch.h"
#include "framing/deframer.h"

namespace gr::skystation::combining {

//! Keeps the soft frames that failed, and adds up those that are repeats of one frame.
class repeats {
public:
    struct sum {
        framing::frame frame; //!< It has the time of the last repeat.
        size_t count;
    };

    //! The frame that this failure gives along with earlier ones, if it gives one.
    std::optional<sum> add(framing::soft_frame failure, const framing::deframer& judge);

private:
    struct kept {
        framing::soft_frame soft;
        stretch symbols;

        bool is_repeat_of(const kept& other) const;
        bool bears_out(const framing::soft_frame& total, const framing::frame& frame) const;
    };

    std::deque<kept> d_failures; // The latest comes first.
};

} // namespace gr::skystation::combining
