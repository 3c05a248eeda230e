// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/deframer_block.h"
#include "blocks/demodulator_block.h"
#include "modems/skywave/demodulator.h"
#include "modems/skywave/modem.h"

#include <gnuradio/skystation/skywave_deframer.h>
#include <gnuradio/skystation/skywave_demodulator.h>

namespace gr::skystation {
namespace {

class skywave_deframer_impl : public skywave_deframer, public deframer_block {
public:
    skywave_deframer_impl()
        : sync_block("skywave_deframer", io_signature::make(1, 1, sizeof(float)),
                     io_signature::make(0, 0, 0)),
          deframer_block(skywave::modem().own_framing(), 0, "")
    {
    }
};

} // namespace

skywave_deframer::sptr skywave_deframer::make()
{
    return gnuradio::make_block_sptr<skywave_deframer_impl>();
}

skywave_demodulator::sptr skywave_demodulator::make(double sample_rate_hz, bool is_iq,
                                                    double search_hz, int antennas)
{
    const double centre_hz = is_iq ? 0 : skywave::audio_centre_hz;
    const auto make = [=] {
        return std::make_unique<skywave::demodulator>(sample_rate_hz, centre_hz, search_hz,
                                                      antennas);
    };
    return make_demodulator_block<skywave_demodulator>("skywave_demodulator", sample_rate_hz, is_iq,
                                                       make, antennas);
}

} // namespace gr::skystation
