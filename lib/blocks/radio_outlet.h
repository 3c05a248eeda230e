// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/skystation/api.h>

namespace gr::skystation {

/*!
 * \brief Leads a radio's sink: scales bursts, holds timed ones, and pads each with zeros.
 *
 * The zeros push a burst's tail out of the radio's filters and buffers; `tx_eob` moves to the last
 * of them.
 */
class SKYSTATION_API radio_outlet : virtual public gr::block {
public:
    struct status {
        uint64_t samples = 0;
        double busy_until_s = 0; // when the last sample so far leaves the antenna
        uint64_t waiting = 0;    // samples that the sink has yet to take
    };

    /*!
     * \param level what a sample of 1 becomes
     * \param padding_s of zeros after each burst
     * \param lead_s how long before its `tx_time` a burst is let through
     */
    static std::shared_ptr<radio_outlet> make(double sample_rate_hz, float level, double padding_s,
                                              double lead_s);

    virtual status report() = 0;
};

} // namespace gr::skystation
