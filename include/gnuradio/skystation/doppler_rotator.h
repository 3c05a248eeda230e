// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <functional>
#include <gnuradio/skystation/api.h>
#include <gnuradio/sync_block.h>

namespace gr::skystation {

/*!
 * \brief Takes a Doppler shift out of complex samples, or puts one in, with continuous phase.
 *
 * The shift (received minus sent) is a curve against Unix time: straight between its points and
 * level beyond its ends. A sample's time comes from the stream, never from the playback speed:
 *
 * - `rx_time` and `tx_time` tags set it, so it stays right across overflows and between bursts;
 * - a device clock that started at 0 is counted from the start time;
 * - without a start time, the system clock stands in at the first sample and at each `tx_sob`.
 *
 * A message into `look`, a PDU or dictionary with `doppler_hz`, replaces the curve. The shift is
 * held until the next; but where their `time_s` is the stream's, it goes on along their slope.
 *
 * All tags pass through.
 */
class SKYSTATION_API doppler_rotator : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<doppler_rotator>;
    //! Times in Unix seconds, and the shift in Hz at each.
    using curve = std::pair<std::vector<double>, std::vector<double>>;
    //! Gives a curve around a time. `centre_hz` is the last `rx_freq` or `tx_freq` tag, or NaN.
    using curve_source = std::function<curve(double time_s, double centre_hz)>;

    /*!
     * \param sample_rate_hz of the stream
     * \param direction "downlink" corrects a received shift, "uplink" pre-compensates for one,
     *        and "simulate" applies it
     * \param start_time_s Unix time of the first sample; NaN for the system clock
     * \param remove_spike takes a radio's spike at 0 Hz out of a downlink first; once it has been
     *        shifted, it sweeps through the signal, and no receiver can remove it
     */
    static sptr make(double sample_rate_hz, const std::string& direction = "downlink",
                     double start_time_s = NAN, bool remove_spike = false);

    //! Follows this curve from the next sample on.
    virtual void set_curve(const std::vector<double>& times_s,
                           const std::vector<double>& shifts_hz) = 0;
    //! Has the stream wait for `source` whenever time leaves the curve or the radio is retuned.
    virtual void set_curve_source(curve_source source) = 0;
    //! The shift at the latest sample.
    virtual double shift_hz() = 0;
    //! Follows the curve again and again. Its last point is the next round's first.
    virtual void set_repeating_curve(const std::vector<double>& times_s,
                                     const std::vector<double>& shifts_hz) = 0;
};

} // namespace gr::skystation
