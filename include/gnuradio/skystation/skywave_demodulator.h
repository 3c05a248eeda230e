// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/skystation/demodulator.h>

namespace gr::skystation {

/*!
 * \brief Equalises and decodes the skywave modes, from one antenna or two, for skywave_deframer.
 *
 * It needs no setting for the gear or the sending antennas, which each burst names. Each run of
 * bits is a frame whose check has held, and its detector number stands for its mode. Its SNR is in
 * 3 kHz at one antenna. The `symbols` port gives a PDU of equalised symbols for each block.
 */
class SKYSTATION_API skywave_demodulator : virtual public demodulator {
public:
    using sptr = std::shared_ptr<skywave_demodulator>;

    /*!
     * \param sample_rate_hz of the inputs
     * \param is_iq complex inputs if true; otherwise the audio of an SSB receiver, about 1500 Hz
     * \param search_hz how far the signal may be mistuned, up to 5000
     * \param antennas the count of inputs, 1 or 2, which are equalised jointly
     */
    static sptr make(double sample_rate_hz, bool is_iq = true, double search_hz = 250,
                     int antennas = 1);
};

} // namespace gr::skystation
