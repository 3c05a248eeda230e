// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/skystation/api.h>

namespace gr::skystation {

//! Joins the `frames` and `carrier` messages of receivers that run side by side.
//!
//! A transmission that two modes hear leaves once, and the carrier is on while any of them has
//! one. GNU Radio ends a block when the first of its senders ends, which would lose the frames of
//! the slower ones; this block waits for all `senders`.
class SKYSTATION_API mode_merger : virtual public gr::block {
public:
    static std::shared_ptr<mode_merger> make(int senders);
};

} // namespace gr::skystation
