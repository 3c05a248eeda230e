// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/mode_blocks.h"

#include "band/decoder.h"
#include "blocks/demodulator_block.h"
#include "blocks/modulator_block.h"

namespace gr::skystation {

std::shared_ptr<mode_demodulator> mode_demodulator::make(const transmitter& sender,
                                                         double sample_rate_hz, bool is_iq,
                                                         double search_hz, int antennas)
{
    const band::mode wanted(sender);
    dsp::require(antennas == 1 || wanted.modem().about.equalises,
                 "it takes one antenna; put an Antenna Combiner before it");
    const modems::input from{sample_rate_hz, is_iq, search_hz, {}, antennas};
    return make_demodulator_block<mode_demodulator>(
        sender.modulation + "_demodulator", sample_rate_hz, is_iq,
        [=] { return wanted.modem().make_demodulator(wanted.sender, from, wanted.weakest_db); },
        antennas);
}

std::shared_ptr<mode_modulator> mode_modulator::make(const transmitter& sender,
                                                     double sample_rate_hz, bool is_iq)
{
    return make_modulator_block<mode_modulator>(
        sender.modulation + "_modulator", is_iq,
        modems::modem_of(sender).make_modulator(sender, sample_rate_hz, is_iq));
}

} // namespace gr::skystation
