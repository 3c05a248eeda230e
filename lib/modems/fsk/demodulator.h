// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/modem.h"
#include "dsp/snr_limit.h"

#include <memory>

//! In each of these, the signal's centre is sought within `search_hz` of where it should be, and 0
//! asks for the usual range.
namespace gr::skystation::fsk {

//! FSK or GFSK of any deviation, from IQ or from the audio of an FM discriminator. A
//! `deviation_hz` helps to find a wide signal. Subaudio FSK lies below the voice in an FM channel.
std::unique_ptr<dsp::demodulator> make_fsk_demodulator(double sample_rate_hz, double baud,
                                                       bool is_iq, double search_hz,
                                                       dsp::snr_limit weakest_db = {},
                                                       double deviation_hz = 0,
                                                       bool is_subaudio = false);

//! Two audio tones, and how they travel.
struct afsk_tones {
    double mark_hz;
    double space_hz;
    bool is_ssb; //!< over SSB, where mistuning moves them; otherwise over FM

    double centre_hz() const { return (mark_hz + space_hz) / 2; }
    double shift_hz() const { return std::abs(space_hz - mark_hz); }
    //! Throws unless they can carry this baud rate.
    void check(double baud) const;
};

//! Audio tones, from a receiver's audio or from IQ.
std::unique_ptr<dsp::demodulator>
make_afsk_demodulator(double sample_rate_hz, double baud, const afsk_tones& tones, bool is_iq,
                      double search_hz, dsp::snr_limit weakest_db = {}, double fm_deviation_hz = 0);

} // namespace gr::skystation::fsk
