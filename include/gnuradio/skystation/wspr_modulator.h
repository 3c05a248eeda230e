// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/skystation/api.h>
#include <string>
#include <vector>

namespace gr::skystation {

/*!
 * \brief The 162 symbols, 0 to 3, of a WSPR message.
 *
 * The text is like "K1ABC FN42 37", "PJ4/K1ABC 37" or "<PJ4/K1ABC> FK52UD 37". For one that WSPR
 * cannot carry, std::invalid_argument says why.
 */
SKYSTATION_API std::vector<uint8_t> wspr_symbols(const std::string& message);

/*!
 * \brief WSPR symbols (bytes of 0 to 3) to four-tone FSK with continuous phase and a level of 1.
 *
 * A `packet_len` tag starts a burst, which rises and falls in 20 ms and leaves tagged `tx_sob`,
 * `tx_time` (if the symbols were) and `tx_eob`. Nothing leaves between bursts.
 */
class SKYSTATION_API wspr_modulator : virtual public gr::block {
public:
    using sptr = std::shared_ptr<wspr_modulator>;

    /*!
     * \param sample_rate_hz of the output, from 50 to 10 million
     * \param is_iq complex output if true; otherwise audio for an upper-sideband transmitter
     * \param centre_hz midway between the four tones
     */
    static sptr make(double sample_rate_hz, bool is_iq = true, double centre_hz = 1500);
};

} // namespace gr::skystation
