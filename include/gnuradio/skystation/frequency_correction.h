// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/skystation/api.h>
#include <gnuradio/sync_block.h>

namespace gr::skystation {

/*!
 * \brief Makes up for a radio's oscillator error, a converter, and swapped I and Q.
 *
 * It stands next to a radio that is tuned to |centre_hz - converter_hz|, and on its other side the
 * samples hold `centre_hz` at 0 Hz. A converter whose oscillator is above the signal mirrors it,
 * and that is undone too.
 *
 * It takes one stream, or two antennas. Tags pass through; `rx_freq` retunes it, and leaves as the
 * frequency at the antenna.
 */
class SKYSTATION_API frequency_correction : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<frequency_correction>;

    /*!
     * \param sample_rate_hz of the stream
     * \param centre_hz the frequency at the antenna
     * \param ppm by which the radio's oscillator runs fast
     * \param converter_hz a converter's oscillator; negative if it converts up to the radio
     * \param swap_iq whether the radio's I and Q are swapped
     * \param direction "receive" follows a source, and "transmit" leads a sink
     */
    static sptr make(double sample_rate_hz, double centre_hz, double ppm = 0,
                     double converter_hz = 0, bool swap_iq = false,
                     const std::string& direction = "receive");

    virtual void set_centre_hz(double centre_hz) = 0;
    virtual void set_ppm(double ppm) = 0;
    virtual void set_swap_iq(bool swap_iq) = 0;
};

} // namespace gr::skystation
