// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/skystation/demodulator.h>
#include <gnuradio/skystation/transmitter.h>

namespace gr::skystation {

//! The demodulator that the registry of modems gives a transmitter, as a block.
class SKYSTATION_API mode_demodulator : virtual public demodulator {
public:
    static std::shared_ptr<mode_demodulator> make(const transmitter& sender, double sample_rate_hz,
                                                  bool is_iq, double search_hz, int antennas);
};

//! Its modulator, which takes channel bits.
class SKYSTATION_API mode_modulator : virtual public gr::block {
public:
    static std::shared_ptr<mode_modulator> make(const transmitter& sender, double sample_rate_hz,
                                                bool is_iq);
};

} // namespace gr::skystation
