// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/demodulator_block.h"
#include "modems/hf/demodulator.h"

#include <gnuradio/skystation/hf_demodulator.h>

namespace gr::skystation {
namespace {

class hf_demodulator_impl : public hf_demodulator, public demodulator_block {
public:
    hf_demodulator_impl(double sample_rate_hz, double baud, bool is_iq, double carrier_hz,
                        double search_hz, int antennas)
        : block("hf_demodulator", inputs_for(antennas, is_iq),
                io_signature::make(1, 1, sizeof(float))),
          demodulator_block(sample_rate_hz, is_iq, search_hz, [=](double rate_hz, double reach_hz) {
              return std::make_unique<hf::demodulator>(
                  rate_hz, baud, carrier_hz, reach_hz,
                  [this](const hf::trace& state) { publish(state); }, antennas);
          })
    {
    }

private:
    void publish(const hf::trace& state)
    {
        show(state.symbols, {{"offset_s", origin_s() + state.start_s},
                             {"snr_db", state.snr_db},
                             {"freq_hz", state.freq_hz},
                             {"phase_rad", state.phase_rad},
                             {"error_rad", state.phase_error_rad}});
    }
};

} // namespace

hf_demodulator::sptr hf_demodulator::make(double sample_rate_hz, double baud, bool is_iq,
                                          double carrier_hz, double search_hz, int antennas)
{
    dsp::require(is_iq || carrier_hz >= hf::half_width_bauds * baud,
                 "an audio carrier must lie at least half the signal's width above 0 Hz");
    return gnuradio::make_block_sptr<hf_demodulator_impl>(sample_rate_hz, baud, is_iq, carrier_hz,
                                                          search_hz, antennas);
}

} // namespace gr::skystation
