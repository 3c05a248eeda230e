// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/skystation/api.h>

namespace gr::skystation {

/*!
 * \brief Channel bits (bytes of 0 and 1) to audio tones of continuous phase, whose peaks reach 1.
 *
 * As IQ, the tones modulate an FM carrier at 0 Hz, without pre-emphasis, or lie on its upper
 * sideband. Bursts are tagged as by fsk_modulator.
 */
class SKYSTATION_API afsk_modulator : virtual public gr::block {
public:
    using sptr = std::shared_ptr<afsk_modulator>;

    /*!
     * \param sample_rate_hz of the output; it need not be a multiple of the baud rate
     * \param baud bits per second
     * \param is_iq complex output if true; otherwise audio
     * \param mark_hz the tone for a 1
     * \param space_hz the tone for a 0
     * \param is_ssb whether IQ is upper sideband; otherwise FM
     * \param deviation_hz the peak deviation of FM
     */
    static sptr make(double sample_rate_hz, double baud = 1200, bool is_iq = false,
                     double mark_hz = 1200, double space_hz = 2200, bool is_ssb = false,
                     double deviation_hz = 3000);
};

} // namespace gr::skystation
