// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <gnuradio/block.h>
#include <gnuradio/skystation/api.h>

namespace gr::skystation {

/*!
 * \brief Decodes every WSPR transmission within 150 Hz of a band's centre.
 *
 * It cuts the stream into slots that start at even UTC minutes, and decodes each on a thread of its
 * own from 118 s on. The last slot of a finite stream is finished before the block ends. For
 * several bands, connect one receiver for each to the same stream.
 *
 * The `spots` port gives a dictionary for each message:
 *  - `message`, as in "K1ABC FN42 37", and its parts `type`, `call_sign`, `call_hash`, `locator`
 *    and `power_dbm`; a hashed call sign that has not been heard in full is empty;
 *  - `snr_db` in 2500 Hz, `dt_s` from one second into the slot, `drift_hz` from start to end,
 *    `spread_hz`, and `margin_bits`, the log2 of the odds that the message is right;
 *  - `freq_offset_hz` in the input, and `freq_hz` on the air, or the same if the dial is unknown;
 *  - `offset_s` of the slot in the stream, and its Unix `time_s` if that is known.
 *
 * An `rx_time` tag in UTC dates the samples, and a jump in it leaves a gap in the slot. A device
 * clock that counts from 0 only measures such gaps.
 */
class SKYSTATION_API wspr_receiver : virtual public gr::block {
public:
    using sptr = std::shared_ptr<wspr_receiver>;

    /*!
     * \param sample_rate_hz of the input, 375 or more
     * \param is_iq complex input if true; otherwise upper-sideband audio
     * \param centre_hz where the band's centre, 1500 Hz above the dial, lies in the input
     * \param dial_hz labels the spots; 0 if unknown
     * \param start_time_s Unix time of the first sample, unless a tag gives it. NaN follows the
     *        computer's clock. 0 is an undated recording that starts with a slot.
     * \param threads for decoding; 0 for one on each core, up to four
     */
    static sptr make(double sample_rate_hz, bool is_iq = true, double centre_hz = 1500,
                     double dial_hz = 0, double start_time_s = NAN, int threads = 0);

    //! Applies to the slots that end from now on.
    virtual void set_dial_hz(double dial_hz) = 0;
};

} // namespace gr::skystation
