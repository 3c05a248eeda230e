// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/demodulator_block.h"
#include "blocks/modulator_block.h"
#include "modems/psk/demodulator.h"
#include "modems/psk/modulator.h"

#include <gnuradio/skystation/psk_demodulator.h>
#include <gnuradio/skystation/qpsk_modulator.h>

namespace gr::skystation {

psk_demodulator::sptr psk_demodulator::make(double sample_rate_hz, double baud,
                                            const std::string& modulation, double search_hz)
{
    const psk::keying kind = psk::keying_named(modulation);
    return make_demodulator_block<psk_demodulator>("psk_demodulator", sample_rate_hz, true, [=] {
        return std::make_unique<psk::demodulator>(kind, sample_rate_hz, baud, true, search_hz);
    });
}

qpsk_modulator::sptr qpsk_modulator::make(double sample_rate_hz, double baud, bool is_offset,
                                          double rolloff)
{
    return make_modulator_block<qpsk_modulator>(
        "qpsk_modulator", true,
        std::make_unique<psk::modulator>(sample_rate_hz, baud, is_offset, rolloff));
}

} // namespace gr::skystation
