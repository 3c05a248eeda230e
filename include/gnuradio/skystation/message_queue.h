// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/skystation/api.h>
#include <optional>

namespace gr::skystation {

/*!
 * \brief Hands the messages that reach its `in` port to a thread outside the flowgraph.
 *
 * It keeps those that arrive as the flowgraph ends, which a message handler can miss. A reader
 * that falls behind never holds up the flowgraph; past 100,000 messages the oldest are dropped.
 */
class SKYSTATION_API message_queue : virtual public gr::block {
public:
    using sptr = std::shared_ptr<message_queue>;

    static sptr make();

    //! The oldest message, or nothing if none comes in time.
    virtual std::optional<pmt::pmt_t> pop(double timeout_s = 0) = 0;

    //! How many messages there are to pop.
    virtual size_t waiting() const = 0;

    //! How many have been dropped so far, because too many waited.
    virtual size_t dropped() const = 0;
};

} // namespace gr::skystation
