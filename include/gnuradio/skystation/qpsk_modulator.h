// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/skystation/api.h>

namespace gr::skystation {

/*!
 * \brief Channel bits (bytes of 0 and 1) to root-raised-cosine QPSK or OQPSK whose peaks reach 1.
 *
 * The first bit of each pair goes on I, and the second on Q. Its tags are bpsk_modulator's.
 */
class SKYSTATION_API qpsk_modulator : virtual public gr::block {
public:
    using sptr = std::shared_ptr<qpsk_modulator>;

    /*!
     * \param sample_rate_hz of the IQ output; it need not be a multiple of the baud rate
     * \param baud symbols per second, each of two bits
     * \param is_offset Q is half a symbol late if true, which makes OQPSK
     * \param rolloff from 0.1 to 1
     */
    static sptr make(double sample_rate_hz, double baud, bool is_offset = false,
                     double rolloff = 0.35);
};

} // namespace gr::skystation
