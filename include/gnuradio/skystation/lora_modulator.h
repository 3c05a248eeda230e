// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/skystation/api.h>
#include <gnuradio/sync_block.h>

namespace gr::skystation {

/*!
 * \brief Turns each frame into a LoRa packet.
 *
 * The `frames` port takes PDUs of 1 to 255 bytes, as hdlc_framer's does. Only bursts come out, as
 * IQ of magnitude 1, tagged `tx_sob`, `tx_time` and `tx_eob`.
 */
class SKYSTATION_API lora_modulator : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<lora_modulator>;

    /*!
     * \param mode a name that holds the settings, such as `lora125000-sf10` or `lora62500-sf8-cr6`
     * \param sample_rate_hz of the output, at least the bandwidth
     */
    static sptr make(const std::string& mode, double sample_rate_hz);

    //! The sizes of a mode's packets.
    struct SKYSTATION_API format {
        std::string mode;

        size_t most_bytes() const;
        //! How many symbols' time a packet takes, rounded up.
        size_t symbols(size_t payload_bytes) const;
    };
};

} // namespace gr::skystation
