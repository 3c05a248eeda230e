// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/demodulator_block.h"
#include "blocks/modulator_block.h"
#include "modems/bpsk/demodulator.h"
#include "modems/fsk/modem.h"
#include "modems/hf/demodulator.h"
#include "modems/modulator.h"

#include <gnuradio/skystation/afsk_demodulator.h>
#include <gnuradio/skystation/afsk_modulator.h>
#include <gnuradio/skystation/bpsk_demodulator.h>
#include <gnuradio/skystation/bpsk_modulator.h>
#include <gnuradio/skystation/fsk_demodulator.h>
#include <gnuradio/skystation/fsk_modulator.h>
#include <gnuradio/skystation/hf_demodulator.h>

namespace gr::skystation {

bpsk_demodulator::sptr bpsk_demodulator::make(double sample_rate_hz, double baud, bool is_iq,
                                              double search_hz, dsp::snr_limit weakest_snr_db)
{
    return make_demodulator_block<bpsk_demodulator>("bpsk_demodulator", sample_rate_hz, is_iq, [=] {
        return std::make_unique<bpsk::demodulator>(sample_rate_hz, baud, is_iq, search_hz,
                                                   weakest_snr_db);
    });
}

bpsk_modulator::sptr bpsk_modulator::make(double sample_rate_hz, double baud, double rolloff,
                                          bool is_iq, double carrier_hz)
{
    dsp::require(is_iq || carrier_hz >= baud * (1 + rolloff) / 2,
                 "an audio carrier must lie at least half the signal's width above 0 Hz");
    return make_modulator_block<bpsk_modulator>(
        "bpsk_modulator", is_iq,
        std::make_unique<bpsk::modulator>(sample_rate_hz, baud, rolloff, carrier_hz));
}

fsk_demodulator::sptr fsk_demodulator::make(double sample_rate_hz, double baud, bool is_iq,
                                            double search_hz, dsp::snr_limit weakest_snr_db,
                                            double deviation_hz, bool is_subaudio)
{
    return make_demodulator_block<fsk_demodulator>("fsk_demodulator", sample_rate_hz, is_iq, [=] {
        return fsk::make_fsk_demodulator(sample_rate_hz, baud, is_iq, search_hz, weakest_snr_db,
                                         deviation_hz, is_subaudio);
    });
}

afsk_demodulator::sptr afsk_demodulator::make(double sample_rate_hz, double baud, bool is_iq,
                                              double search_hz, double mark_hz, double space_hz,
                                              bool is_ssb, dsp::snr_limit weakest_snr_db,
                                              double deviation_hz)
{
    const fsk::afsk_tones tones{mark_hz, space_hz, is_ssb};
    return make_demodulator_block<afsk_demodulator>("afsk_demodulator", sample_rate_hz, is_iq, [=] {
        return fsk::make_afsk_demodulator(sample_rate_hz, baud, tones, is_iq, search_hz,
                                          weakest_snr_db, deviation_hz);
    });
}

fsk_modulator::sptr fsk_modulator::make(double sample_rate_hz, double baud, bool is_iq,
                                        double deviation_hz, double bt)
{
    std::vector<fsk::swing> chain;
    if (is_iq)
        chain.push_back({0, deviation_hz});
    return make_modulator_block<fsk_modulator>(
        "fsk_modulator", is_iq, std::make_unique<fsk::modulator>(sample_rate_hz, baud, bt, chain));
}

afsk_modulator::sptr afsk_modulator::make(double sample_rate_hz, double baud, bool is_iq,
                                          double mark_hz, double space_hz, bool is_ssb,
                                          double deviation_hz)
{
    return make_modulator_block<afsk_modulator>(
        "afsk_modulator", is_iq,
        fsk::make_afsk_modulator(sample_rate_hz, baud, {mark_hz, space_hz, is_ssb}, is_iq,
                                 deviation_hz));
}

hf_demodulator::sptr hf_demodulator::make(double sample_rate_hz, double baud, bool is_iq,
                                          double carrier_hz, double search_hz, int antennas)
{
    dsp::require(is_iq || carrier_hz >= hf::half_width_bauds * baud,
                 "an audio carrier must lie at least half the signal's width above 0 Hz");
    const auto make = [=] {
        return std::make_unique<hf::demodulator>(sample_rate_hz, baud, carrier_hz, search_hz,
                                                 antennas);
    };
    return make_demodulator_block<hf_demodulator>("hf_demodulator", sample_rate_hz, is_iq, make,
                                                  antennas);
}

} // namespace gr::skystation
