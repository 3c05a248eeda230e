// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/skystation/api.h>

namespace gr::skystation {

/*!
 * \brief Turns BPSK, in bursts or continuous, into soft bits for hdlc_deframer.
 *
 * It finds the carrier, its drift, the level and a clock up to 4% off by itself, and follows up to
 * eight signals at once. Bits come out only while there is a signal: floats of either polarity, in
 * runs that are tagged with their time, SNR and frequency. They lag by at most 250 symbols.
 *
 * The `carrier` port gives true or false as a signal comes and goes. An `rx_time` tag dates the
 * bits; where it jumps, the demodulator finishes what it holds and starts afresh. The `symbols`
 * port gives PDUs of the constellation, with `offset_s`, `snr_db` and `freq_hz`.
 */
class SKYSTATION_API bpsk_demodulator : virtual public gr::block {
public:
    using sptr = std::shared_ptr<bpsk_demodulator>;

    /*!
     * \param sample_rate_hz of the input: at least 1.25 times the baud rate, or 2.5 for audio
     * \param baud symbols per second
     * \param is_iq complex input if true; otherwise the audio of an SSB receiver
     * \param search_hz how far from 0 Hz the carrier may lie, at most 1000 times the baud rate;
     *        0 for the whole band, up to 1.25 MHz
     */
    static sptr make(double sample_rate_hz, double baud, bool is_iq = true, double search_hz = 0);
};

} // namespace gr::skystation
