// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/radio_outlet.h"

namespace gr::skystation {

/*!
 * \brief Follows a radio's source: dates its samples, counts gaps, and ends its stream.
 *
 * Neither gr-uhd nor gr-soapy ends a stream, even when the radio has gone, and only a stream that
 * ends makes the demodulators give up what they hold. The first sample, and the first after each
 * gap, leave with `rx_time` in UTC, `rx_rate` and `rx_freq`. So does the first after a step of
 * the computer's clock.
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
        double clock_steps_s = 0; // of the computer's clock, in all
        bool is_lost = false;
    };

    //! \param centre_hz the frequency at the antenna that the samples hold at 0 Hz
    static std::shared_ptr<radio_intake> make(const radio_traits& radio, double centre_hz);

    //! Before the start: the radio gives no samples while this transmitter is on the air.
    virtual void yield_to(std::shared_ptr<radio_outlet> transmitter) = 0;

    //! Ends the stream at a Unix time, or this long after its first sample if that is sooner.
    virtual void end_at(double time_s, double duration_s) = 0;
    virtual status report() = 0;
};

} // namespace gr::skystation
