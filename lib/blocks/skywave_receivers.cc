// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/deframer_block.h"
#include "blocks/demodulator_block.h"
#include "modems/skywave/demodulator.h"

#include <gnuradio/skystation/skywave_deframer.h>
#include <gnuradio/skystation/skywave_demodulator.h>

namespace gr::skystation {
namespace {

//! Each run is a frame already.
class decoded_runs : public framing::finder {
public:
    void push(const dsp::soft_run& run, framing::findings& all) override
    {
        if (std::isnan(run.snr_db) || run.bits.size() < 8)
            return; // from some other block
        framing::frame& found = all.list.emplace_back().heard;
        found.data.resize(run.bits.size() / 8);
        for (size_t n = 0; n < 8 * found.data.size(); ++n)
            found.data[n / 8] |= (run.bits[n] > 0) << (7 - n % 8);
        found.start_s = run.start_s;
        found.end_s = run.start_s + run.bits.size() * run.bit_s;
        found.baud = skywave::baud;
        found.snr_db = run.snr_db;
        found.freq_hz = run.freq_hz;
        found.checked = framing::check::corrected;
        found.mode = skywave::mode_name(run.detector);
    }

    void push(const uint8_t*, size_t, double, framing::findings&) override {}
};

class skywave_deframer_impl : public skywave_deframer, public deframer_block {
public:
    skywave_deframer_impl()
        : sync_block("skywave_deframer", io_signature::make(1, 1, sizeof(float)),
                     io_signature::make(0, 0, 0)),
          deframer_block([] { return std::make_unique<decoded_runs>(); }, 0, "")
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
    const auto make = [=](double rate_hz, double reach_hz) {
        return std::make_unique<skywave::demodulator>(rate_hz, centre_hz, reach_hz, antennas);
    };
    return make_demodulator_block<skywave_demodulator>("skywave_demodulator", sample_rate_hz, is_iq,
                                                       search_hz, make, antennas);
}

} // namespace gr::skystation
