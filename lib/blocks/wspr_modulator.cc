// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modulator_block.h"
#include "wspr/code.h"
#include "wspr/message.h"
#include "wspr/modulator.h"

#include <gnuradio/skystation/wspr_modulator.h>

namespace gr::skystation {

std::vector<uint8_t> wspr_symbols(const std::string& message)
{
    const auto symbols = wspr::channel_symbols(wspr::pack(message));
    return {symbols.begin(), symbols.end()};
}

wspr_modulator::sptr wspr_modulator::make(double sample_rate_hz, bool is_iq, double centre_hz)
{
    dsp::require(is_iq || centre_hz > wspr::tone_count * wspr::tone_spacing_hz,
                 "in audio, the WSPR tones must lie above 0 Hz");
    return make_modulator_block<wspr_modulator>(
        "wspr_modulator", is_iq, std::make_unique<wspr::modulator>(sample_rate_hz, centre_hz));
}

} // namespace gr::skystation
