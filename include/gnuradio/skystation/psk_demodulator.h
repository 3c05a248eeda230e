// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/skystation/demodulator.h>

namespace gr::skystation {

/*!
 * \brief Turns one link of BPSK, QPSK or OQPSK into soft bits for a deframer, at up to 10 Mbaud.
 *
 * It finds the carrier, its drift and the clock by itself, and needs no time to lock. The bits of I
 * and Q alternate. Their phase is arbitrary, so give packet_deframer the same modulation.
 */
class SKYSTATION_API psk_demodulator : virtual public demodulator {
public:
    using sptr = std::shared_ptr<psk_demodulator>;

    /*!
     * \param sample_rate_hz of the IQ input: at least 1.35 times the baud rate
     * \param baud symbols per second
     * \param modulation `bpsk`, `qpsk` or `oqpsk`
     * \param search_hz how far from 0 Hz the carrier may lie, at most 20 times the baud rate;
     *        0 for half the baud rate, or 24 kHz if that is more
     */
    static sptr make(double sample_rate_hz, double baud, const std::string& modulation = "qpsk",
                     double search_hz = 0);
};

} // namespace gr::skystation
