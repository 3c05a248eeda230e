// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/skystation/api.h>

namespace gr::skystation {

/*!
 * \brief Follows a radio's source: dates its samples, counts gaps, and ends its stream.
 *
 * Neither gr-uhd nor gr-soapy ends a stream, even when the radio has gone, and only a stream that
 * ends makes the demodulators give up what they hold. The first sample, and the first after each
 * gap, leave with `rx_time` in UTC, `rx_rate` and `rx_freq`.
 */
class SKYSTATION_API radio_intake : virtual public gr::block {
public:
    struct status {
        double time_s = NAN; // of the next sample
        uint64_t samples = 0;
        uint64_t overflows = 0;
        double missed_s = 0;
        double power = 0; // over about the last second; full scale is 1
        uint64_t clipped_samples = 0;
        bool is_lost = false;
    };

    /*!
     * \param has_clock whether the source's `rx_time` tags are UTC; if not, the system clock
     *        dates the samples and shows the gaps
     * \param patience_s how long a radio may stay silent before it counts as lost
     */
    static std::shared_ptr<radio_intake> make(double sample_rate_hz, double centre_hz,
                                              bool has_clock, double patience_s);

    //! Ends the stream at a Unix time, or this long after its first sample if that is sooner.
    virtual void end_at(double time_s, double duration_s) = 0;
    virtual status report() = 0;
};

} // namespace gr::skystation
