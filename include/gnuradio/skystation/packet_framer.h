// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/skystation/api.h>
#include <gnuradio/sync_block.h>
#include <map>

namespace gr::skystation {

/*!
 * \brief Turns payloads into bursts of channel bits, in any framing.
 *
 * Its `frames` port, the metadata that it reads and its output are those of hdlc_framer, with a
 * byte of preamble for a flag. It adds lengths, headers, padding and checks itself. A payload that
 * is too long for the framing is dropped with a warning.
 */
class SKYSTATION_API packet_framer : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<packet_framer>;

    /*!
     * \param framing and \param options as for packet_deframer, but not `auto`
     * \param lead_flags bytes of preamble before a burst's first packet, 1 to 1,000,000
     * \param tail_flags after its last, in the same range
     */
    static sptr make(const std::string& framing,
                     const std::map<std::string, std::string>& options = {}, int lead_flags = 64,
                     int tail_flags = 4);

    virtual void set_lead_flags(int lead_flags) = 0;
};

} // namespace gr::skystation
