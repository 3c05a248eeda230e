// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/skystation/api.h>
#include <gnuradio/sync_block.h>

namespace gr::skystation {

/*!
 * \brief Divides complex samples by their recent rms, so that their mean power is 1.
 *
 * It settles as quickly on a weak signal as on a strong one, which a feedback AGC does not.
 * Samples that are not finite come out as 0.
 */
class SKYSTATION_API power_agc : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<power_agc>;

    /*!
     * \param sample_rate_hz of the stream
     * \param time_constant_s of the mean power, from 10 samples to 100 s
     */
    static sptr make(double sample_rate_hz, double time_constant_s = 0.02);

    virtual void set_time_constant_s(double time_constant_s) = 0;
};

} // namespace gr::skystation
