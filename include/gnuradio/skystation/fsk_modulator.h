// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/skystation/api.h>

namespace gr::skystation {

/*!
 * \brief Channel bits (bytes of 0 and 1) to GFSK of magnitude 1. A 1 is the higher frequency.
 *
 * A `packet_len` tag starts a burst, which leaves with its filter's tail, tagged `tx_sob`,
 * `tx_time` (if the bits were) and `tx_eob`. Nothing leaves between bursts. Untagged bits make a
 * continuous signal.
 */
class SKYSTATION_API fsk_modulator : virtual public gr::block {
public:
    using sptr = std::shared_ptr<fsk_modulator>;

    /*!
     * \param sample_rate_hz of the output; it need not be a multiple of the baud rate
     * \param baud bits per second
     * \param is_iq complex output if true; otherwise audio for the data input of an FM transmitter
     * \param deviation_hz to each side of the carrier, in IQ
     * \param bt the Gaussian filter's bandwidth times the bit's length, from 0.25 to 10 (plain FSK)
     */
    static sptr make(double sample_rate_hz, double baud = 9600, bool is_iq = true,
                     double deviation_hz = 3000, double bt = 0.5);
};

} // namespace gr::skystation
