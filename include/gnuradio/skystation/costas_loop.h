// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/skystation/api.h>
#include <gnuradio/sync_block.h>

namespace gr::skystation {

/*!
 * \brief Tracks the carrier of BPSK or QPSK, or a plain carrier, and takes it out.
 *
 * Output 0 is the input turned back by the loop's phase: BPSK and a carrier end up on the real
 * axis, QPSK on the diagonals. Four optional float outputs follow: the phase (rad), the phase error
 * (rad), the frequency (Hz), and lock (0 in noise, 1 on a clean signal).
 *
 * The loop needs no AGC. Without a signal it stays near the frequency at which it last locked.
 * Samples that are not finite come out as 0.
 */
class SKYSTATION_API costas_loop : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<costas_loop>;

    /*!
     * \param sample_rate_hz of the stream
     * \param modulation "bpsk", "qpsk" or "carrier"
     * \param bandwidth_hz one-sided noise bandwidth, at most a tenth of the sample rate
     * \param max_offset_hz the loop's frequency stays within this of zero
     */
    static sptr make(double sample_rate_hz, const std::string& modulation, double bandwidth_hz,
                     double max_offset_hz);

    virtual void set_bandwidth_hz(double bandwidth_hz) = 0;
    virtual void set_max_offset_hz(double max_offset_hz) = 0;
    //! From 0.1 to 10; 0.707 at first. The noise bandwidth stays as it is.
    virtual void set_damping(double damping) = 0;
    //! Forgets any lock, and goes on from this frequency and phase. At first both are 0.
    virtual void restart(double frequency_hz, double phase_deg = 0) = 0;
};

} // namespace gr::skystation
