// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/skystation/api.h>
#include <gnuradio/sync_block.h>

namespace gr::skystation {

/*!
 * \brief Turns AX.25 frames into bursts of channel bits: FCS, stuffing, flags, NRZI and G3RUH.
 *
 * The `frames` port takes PDUs of 1 to 4096 bytes, without an FCS. Each burst leaves as bytes of
 * 0 and 1 with a `packet_len` tag, and starts the scrambler from zero. A PDU's metadata may hold:
 *
 * - `more`: true to hold this frame until one without it comes, and send them in one burst;
 * - `lead_flags`: the length of this burst's preamble;
 * - `tx_time`: when to send it, as Unix seconds or UHD's tuple; it becomes a tag.
 *
 * The message `PMT_EOF` ends the stream once everything before it has left.
 */
class SKYSTATION_API hdlc_framer : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<hdlc_framer>;

    /*!
     * \param scrambled whether to apply G3RUH scrambling
     * \param lead_flags before a burst's first frame, 1 to 1,000,000
     * \param tail_flags after its last, in the same range
     */
    static sptr make(bool scrambled = true, int lead_flags = 64, int tail_flags = 4);

    virtual void set_lead_flags(int lead_flags) = 0;
};

} // namespace gr::skystation
