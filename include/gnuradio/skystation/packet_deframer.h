// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/skystation/api.h>
#include <gnuradio/sync_block.h>
#include <map>

namespace gr::skystation {

/*!
 * \brief Finds the frames of any framing in channel bits of either polarity.
 *
 * It takes what hdlc_deframer takes, and its two ports give the same PDUs. Their `check` may
 * also be corrected, by the framing's code, or unchecked, if no check vouches for the bytes.
 * `framing` names the
 * framing, and `options` holds its other keys, if it has any.
 */
class SKYSTATION_API packet_deframer : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<packet_deframer>;

    /*!
     * \param framing a mode's suffix such as `ax100`, gr-satellites' name for it, `custom`, or
     *        `auto` to try them all
     * \param options keys that change the framing, or describe a custom one, such as `frame_size`
     * \param repair_patterns Chase patterns to try on a frame that fails its CRC, 0 to 1024
     * \param soft_bits floats, positive for 1, if true; otherwise bytes of 0 and 1
     * \param baud gives `offset_s` to bits that carry no tags; 0 if unknown
     * \param mode a name to put in the metadata under `mode`, unless it is empty
     * \param modulation `qpsk` or `oqpsk` if the bits are I and Q in turn, at any of the carrier's
     *        phases; `bpsk` for all others
     */
    static sptr make(const std::string& framing,
                     const std::map<std::string, std::string>& options = {},
                     int repair_patterns = 16, bool soft_bits = true, double baud = 0,
                     const std::string& mode = "", const std::string& modulation = "bpsk");

    virtual void set_repair_patterns(int repair_patterns) = 0;
};

} // namespace gr::skystation
