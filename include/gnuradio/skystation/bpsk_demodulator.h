// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/skystation/demodulator.h>

namespace gr::skystation {

/*!
 * \brief Turns BPSK, in bursts or continuous, into soft bits for a deframer.
 *
 * It finds the carrier, its drift, the level and a clock up to 4% off by itself, and follows up to
 * eight signals at once. The bits have either polarity, and lag by at most 250 symbols.
 * The `symbols` port gives PDUs of the constellation, with `offset_s`, `snr_db` and `freq_hz`.
 */
class SKYSTATION_API bpsk_demodulator : virtual public demodulator {
public:
    using sptr = std::shared_ptr<bpsk_demodulator>;

    /*!
     * \param sample_rate_hz of the input: at least 1.25 times the baud rate, or 2.5 for audio
     * \param baud symbols per second
     * \param is_iq complex input if true; otherwise the audio of an SSB receiver
     * \param search_hz how far from 0 Hz the carrier may lie, at most 1000 times the baud rate;
     *        0 for the whole band, up to 1.25 MHz
     * \param weakest_snr_db see demodulator; none for HDLC
     */
    static sptr make(double sample_rate_hz, double baud, bool is_iq = true, double search_hz = 0,
                     std::optional<double> weakest_snr_db = {});
};

} // namespace gr::skystation
