// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/fsk/demodulator.h"
#include "modems/registry.h"

namespace gr::skystation::fsk {

//! FSK and GFSK, as IQ or as the audio at an FM radio's data port.
const modems::modem& modem();
//! Audio tones over FM or, at the low rates used on HF, over SSB.
const modems::modem& afsk_modem();

//! The modulator for those tones, whose FM carrier swings by `fm_deviation_hz`.
std::unique_ptr<dsp::modulator> make_afsk_modulator(double sample_rate_hz, double baud,
                                                    const afsk_tones& tones, bool is_iq,
                                                    double fm_deviation_hz);

//! The clock of FSK that is one hump wide, weighed by that width.
std::vector<spectrum::clock_line> narrow_clocks(spectrum::observation& seen);

} // namespace gr::skystation::fsk
