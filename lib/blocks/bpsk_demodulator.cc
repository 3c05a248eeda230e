// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/demodulator_block.h"
#include "modems/bpsk/demodulator.h"

#include <gnuradio/skystation/bpsk_demodulator.h>

namespace gr::skystation {

bpsk_demodulator::sptr bpsk_demodulator::make(double sample_rate_hz, double baud, bool is_iq,
                                              double search_hz)
{
    return make_demodulator_block<bpsk_demodulator>("bpsk_demodulator", sample_rate_hz, is_iq, [=] {
        return std::make_unique<bpsk::demodulator>(sample_rate_hz, baud, is_iq, search_hz);
    });
}

} // namespace gr::skystation
