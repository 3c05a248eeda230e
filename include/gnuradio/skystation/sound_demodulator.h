// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/skystation/api.h>

namespace gr::skystation {

/*!
 * \brief FM or a sideband to audio at 16 kS/s, with a squelch.
 *
 * The carrier, or SSB's dial, is at 0 Hz. FM's carrier is followed for up to 12 kHz from there, and
 * its audio is de-emphasised. SSB has an automatic gain. The audio is exactly 0 while the squelch
 * is closed, and `rx_time` tags pass to it.
 */
class SKYSTATION_API sound_demodulator : virtual public gr::block {
public:
    using sptr = std::shared_ptr<sound_demodulator>;
    static constexpr double audio_rate_hz = 16000;

    //! `mode` is fm, usb or lsb.
    static sptr make(const std::string& mode, double sample_rate_hz, double squelch_db = 4);

    //! The squelch opens at this signal-to-noise ratio in the channel. 0 keeps it open.
    virtual void set_squelch_db(double squelch_db) = 0;
};

} // namespace gr::skystation
