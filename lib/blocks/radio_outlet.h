// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/radio_traits.h"

#include <gnuradio/block.h>
#include <gnuradio/skystation/api.h>

namespace gr::skystation {

/*!
 * \brief Leads a radio's sink: scales bursts, holds timed ones, and pads each with zeros.
 *
 * The zeros push a burst's tail out of the radio's filters and buffers; `tx_eob` moves to the last
 * of them. Its stream ends only some time after the last burst has left the antenna, since a sink
 * that ends drops what its driver has queued, and stops reporting. Only the first stream's tags
 * count.
 */
class SKYSTATION_API radio_outlet : virtual public gr::block {
public:
    struct status {
        uint64_t samples = 0; // of bursts and their padding
        uint64_t taken = 0;   // by the sink
        uint64_t waiting = 0; // samples that the sink has yet to take
        uint64_t bursts_begun = 0;
        uint64_t bursts_over = 0;    // taken whole, and with their air time past
        uint64_t bursts_starved = 0; // their samples came slower than a radio sends them
        bool is_on_air = false;
        bool is_drained = false; // the input has ended, and all of it is over
    };

    //! \param level what a sample of 1 becomes
    static std::shared_ptr<radio_outlet> make(const radio_traits& radio, float level);

    virtual status report() = 0;
};

} // namespace gr::skystation
