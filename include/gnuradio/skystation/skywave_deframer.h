// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/skystation/api.h>
#include <gnuradio/sync_block.h>

namespace gr::skystation {

/*!
 * \brief Gives the frames that skywave_demodulator has decoded, as PDUs on the `frames` port.
 *
 * The metadata is that of hdlc_deframer. `mode` is the one that the burst named, `check` is
 * `corrected`, and `snr_db` is in 3 kHz.
 */
class SKYSTATION_API skywave_deframer : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<skywave_deframer>;

    static sptr make();
};

} // namespace gr::skystation
