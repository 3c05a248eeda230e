// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/skystation/demodulator.h>

namespace gr::skystation {

/*!
 * \brief Audio tones, from a receiver's audio or from IQ, to soft bits for a deframer.
 *
 * It finds the exact tones, the level, the tilt left by pre- or de-emphasis and a clock up to 4%
 * off.
 */
class SKYSTATION_API afsk_demodulator : virtual public demodulator {
public:
    using sptr = std::shared_ptr<afsk_demodulator>;

    /*!
     * \param sample_rate_hz it need not be a multiple of the baud rate
     * \param baud bits per second
     * \param is_iq complex input if true; otherwise audio
     * \param search_hz how far off the FM carrier or the SSB tuning may be; 0 means 20 kHz for FM
     *        and 1300 Hz for SSB
     * \param mark_hz one tone
     * \param space_hz the other
     * \param is_ssb whether the tones travel over SSB; otherwise over FM
     * \param weakest_snr_db see demodulator; none for HDLC
     * \param deviation_hz of an FM carrier in IQ, if it is above 3500 Hz
     */
    static sptr make(double sample_rate_hz, double baud = 1200, bool is_iq = false,
                     double search_hz = 0, double mark_hz = 1200, double space_hz = 2200,
                     bool is_ssb = false, std::optional<double> weakest_snr_db = {},
                     double deviation_hz = 0);
};

} // namespace gr::skystation
