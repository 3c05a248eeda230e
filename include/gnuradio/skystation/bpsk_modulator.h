// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/skystation/api.h>

namespace gr::skystation {

/*!
 * \brief Channel bits (bytes of 0 and 1) to root-raised-cosine BPSK whose peaks reach 1.
 *
 * A `packet_len` tag starts a burst, which leaves with its filter's tail, tagged `tx_sob`,
 * `tx_time` (if the bits were) and `tx_eob`. Nothing leaves between bursts. Untagged bits make a
 * continuous signal.
 */
class SKYSTATION_API bpsk_modulator : virtual public gr::block {
public:
    using sptr = std::shared_ptr<bpsk_modulator>;

    /*!
     * \param sample_rate_hz of the output; it need not be a multiple of the baud rate
     * \param baud symbols per second
     * \param rolloff from 0.1 to 1
     * \param is_iq complex output if true; otherwise audio for an SSB transmitter
     * \param carrier_hz the signal's centre; for audio, at least half its width
     */
    static sptr make(double sample_rate_hz, double baud, double rolloff = 0.35, bool is_iq = true,
                     double carrier_hz = 0);
};

} // namespace gr::skystation
