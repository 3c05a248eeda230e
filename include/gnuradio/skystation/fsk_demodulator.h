// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/skystation/demodulator.h>

namespace gr::skystation {

/*!
 * \brief FSK or GFSK, as IQ or as an FM discriminator's audio, to soft bits for a deframer.
 *
 * It finds the carrier, the deviation, the level, the audio path's response and a clock up to 4%
 * off.
 */
class SKYSTATION_API fsk_demodulator : virtual public demodulator {
public:
    using sptr = std::shared_ptr<fsk_demodulator>;

    /*!
     * \param sample_rate_hz at least 1.6 times the baud rate; it need not be a multiple
     * \param baud bits per second
     * \param is_iq complex input if true; otherwise audio
     * \param search_hz how far from 0 Hz the carrier in IQ may be; 0 means 20 kHz
     * \param weakest_snr_db see demodulator; none for HDLC
     * \param deviation_hz helps to find a wide signal in IQ; 0 if unknown
     * \param is_subaudio whether the signal lies below voice in an FM channel
     */
    static sptr make(double sample_rate_hz, double baud = 9600, bool is_iq = true,
                     double search_hz = 0, std::optional<double> weakest_snr_db = {},
                     double deviation_hz = 0, bool is_subaudio = false);
};

} // namespace gr::skystation
