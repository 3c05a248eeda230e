// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/bpsk/modem.h"

#include "modems/bpsk/demodulator.h"
#include "modems/modulator.h"
#include "modems/psk/demodulator.h"
#include "spectrum/retuning.h"

namespace gr::skystation::bpsk {
namespace {

constexpr double seen_width_bauds = 1.1;
// The demodulator's own search costs as much as the band is wide, and detection covers the rest.
constexpr double usual_search_hz = 24e3;
// A faster link is one transmitter's alone, and long windows follow it at a tenth of the cost.
constexpr double highest_burst_baud = 160e3;

} // namespace

std::map<std::string, std::string> basic_modem::options_for(const std::string& framing) const
{
    if (framing == "il2p")
        return {{"line_code", "NRZI"}, {"preamble", "00"}};
    if (framing.rfind("ao40", 0) == 0)
        return {{"line_code", "NRZI"}};
    return modem::options_for(framing);
}

double basic_modem::width_hz(const transmitter& sender) const
{
    return sender.baud * (1 + d_rolloff);
}

std::unique_ptr<dsp::demodulator> basic_modem::make_demodulator(const transmitter& sender,
                                                                const modems::input& from,
                                                                dsp::snr_limit weakest) const
{
    if (sender.baud > highest_burst_baud)
        return std::make_unique<psk::demodulator>(psk::keying::bpsk, from.rate_hz, sender.baud,
                                                  from.is_iq, from.search_hz);
    const double usual_hz = from.is_iq ? std::max(usual_search_hz, sender.baud) : 0;
    return std::make_unique<demodulator>(from.rate_hz, sender.baud, from.is_iq,
                                         from.search_hz ? from.search_hz : usual_hz, weakest);
}

std::unique_ptr<dsp::modulator> basic_modem::make_modulator(const transmitter& sender,
                                                            double rate_hz, bool is_iq) const
{
    const double carrier_hz = is_iq ? 0 : audio_carrier_hz(sender, rate_hz);
    dsp::require(is_iq || carrier_hz >= width_hz(sender) / 2,
                 "an audio carrier must lie at least half the signal's width above 0 Hz");
    return std::make_unique<modulator>(rate_hz, sender.baud, d_rolloff, carrier_hz);
}

double basic_modem::audio_carrier_hz(const transmitter& sender, double rate_hz) const
{
    return width_hz(sender) <= 2 * ssb_centre_hz ? ssb_centre_hz : rate_hz / 4;
}

std::vector<modems::hypothesis> basic_modem::propose(spectrum::observation& seen) const
{
    if (seen.kind == spectrum::view::fm_audio || !seen.squares_to_a_line())
        return {};
    return hypotheses(spectrum::weighed_by_width(seen.power_clocks(), seen.width_hz,
                                                 seen_width_bauds, spectrum::feature_evidence));
}

void basic_modem::fit(spectrum::observation& seen, modems::hypothesis& proposed) const
{
    proposed.fit = spectrum::fit_bpsk(seen, proposed.clock.baud);
}

bool basic_modem::remove_steps(const transmitter& sender, spectrum::series& signal) const
{
    return !about.equalises && spectrum::remove_steps(signal, spectrum::keying::phase, sender.baud);
}

const modems::modem& modem()
{
    static const basic_modem one({"bpsk", "BPSK", "g3ruh", true}, 0.35);
    return one;
}

} // namespace gr::skystation::bpsk
