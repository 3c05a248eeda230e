// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/skystation/api.h>
#include <gnuradio/sync_block.h>

namespace gr::skystation {

/*!
 * \brief Turns frames into the coded bursts of the skywave modes, for one antenna or two.
 *
 * The `frames` port takes PDUs as hdlc_framer's does. In the metadata of a burst's first frame,
 * `gear` and `streams` overrule the block's own. Only bursts come out, with peaks of 1, tagged
 * `tx_sob`, `tx_time` and `tx_eob` on each output.
 */
class SKYSTATION_API skywave_modulator : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<skywave_modulator>;

    /*!
     * \param sample_rate_hz of the outputs
     * \param gear from 1, the slowest, to 5
     * \param is_iq complex outputs if true; otherwise audio for an SSB transmitter, about 1500 Hz
     * \param antennas the count of outputs, 1 or 2
     * \param streams for two antennas: 1 in Alamouti's code, or 2 for twice the speed
     * \param schedule_ahead_s if above 0, a burst with no `tx_time` gets one this far ahead of the
     *        computer's clock, so that two radios start it together
     */
    static sptr make(double sample_rate_hz, int gear = 1, bool is_iq = true, int antennas = 1,
                     int streams = 1, double schedule_ahead_s = 0);

    //! For the bursts that follow. A value that cannot be gives the nearest that can.
    virtual void set_gear(int gear) = 0;
    virtual void set_streams(int streams) = 0;
    //! The filler before a burst, in the time of HDLC flags at 2000 baud: 4 ms each.
    virtual void set_lead_flags(int lead_flags) = 0;
};

} // namespace gr::skystation
