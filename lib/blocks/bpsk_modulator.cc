// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modulator_block.h"
#include "modems/bpsk/modulator.h"

#include <gnuradio/skystation/bpsk_modulator.h>

namespace gr::skystation {

bpsk_modulator::sptr bpsk_modulator::make(double sample_rate_hz, double baud, double rolloff,
                                          bool is_iq, double carrier_hz)
{
    dsp::require(is_iq || carrier_hz >= baud * (1 + rolloff) / 2,
                 "an audio carrier must lie at least half the signal's width above 0 Hz");
    return make_modulator_block<bpsk_modulator>(
        "bpsk_modulator", is_iq,
        std::make_unique<bpsk::modulator>(sample_rate_hz, baud, rolloff, carrier_hz));
}

} // namespace gr::skystation
