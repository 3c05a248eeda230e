// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/skystation/api.h>

namespace gr::skystation {

//! Shifts `offset_hz` to 0 and decimates by a whole factor, to no less than 1.25·`width_hz`, with
//! no aliases within ±`width_hz`/2. It adds no delay, gives its last samples when the stream ends,
//! and corrects the `rx_time`, `rx_freq` and `rx_rate` tags.
class SKYSTATION_API channel_filter : virtual public gr::block {
public:
    static std::shared_ptr<channel_filter> make(double sample_rate_hz, double offset_hz,
                                                double width_hz);
    virtual double output_rate_hz() const = 0;
};

} // namespace gr::skystation
