// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/skystation/demodulator.h>

namespace gr::skystation {

/*!
 * \brief Turns BPSK of roll-off 0.5 that came by skywave into soft bits for a deframer.
 *
 * It finds the carrier, level and clock by itself, and equalises echoes up to 7 ms late. It needs
 * no known symbols, so it also joins a burst that is under way and comes back after a fade. The
 * bits have either polarity. The `symbols` port gives each run as a PDU of equalised symbols, with
 * `offset_s`, `snr_db` (Eb/N0), `freq_hz`, and the carrier loop's `phase_rad` and `error_rad`.
 */
class SKYSTATION_API hf_demodulator : virtual public demodulator {
public:
    using sptr = std::shared_ptr<hf_demodulator>;

    /*!
     * \param sample_rate_hz of the input
     * \param baud symbols per second
     * \param is_iq complex input if true; otherwise the audio of an SSB receiver
     * \param carrier_hz where the signal's centre should be; for audio, at least half its width
     * \param search_hz how far from there it may be, at most 20 times the baud rate
     * \param antennas the count of inputs, 1 or 2, which are equalised jointly
     */
    static sptr make(double sample_rate_hz, double baud = 200e3 / 30, bool is_iq = true,
                     double carrier_hz = 0, double search_hz = 500, int antennas = 1);
};

} // namespace gr::skystation
