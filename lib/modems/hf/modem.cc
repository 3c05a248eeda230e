// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/hf/modem.h"

#include "modems/bpsk/modem.h"
#include "modems/hf/demodulator.h"

namespace gr::skystation::hf {
namespace {

constexpr double study_baud = 200e3 / 30; // The name `hf` alone means this rate.
constexpr double ssb_lowest_hz = 300;
constexpr double least_search_hz = 500; // It is 17 ppm at 30 MHz.
constexpr double usual_search_bauds = 0.3, widest_search_bauds = 20;

//! Equalised BPSK for skywave.
class equalised_bpsk : public bpsk::basic_modem {
public:
    equalised_bpsk() : basic_modem({"hf", "BPSK", "g3ruh", true, true}, 0.5) {}

    std::optional<transmitter> parse(const std::string& name) const override
    {
        const bool has_rate = name.substr(0, name.find('-')) != "hf";
        std::optional<transmitter> found =
            basic_modem::parse(has_rate ? name : "hf6667" + name.substr(2));
        // The equaliser learns from scrambled bits.
        if (!found || found->framing == "plain")
            return {};
        found->name = name;
        found->baud = has_rate ? found->baud : study_baud;
        return found;
    }

    std::string stem(const transmitter& sender) const override
    {
        return sender.baud == study_baud ? "hf" : basic_modem::stem(sender);
    }

    std::unique_ptr<dsp::demodulator> make_demodulator(const transmitter& sender,
                                                       const modems::input& from,
                                                       dsp::snr_limit) const override
    {
        const double carrier_hz = from.is_iq ? 0 : audio_carrier_hz(sender, from.rate_hz);
        double search_hz = from.search_hz;
        if (!from.is_iq) // It may move until it meets its own image.
            search_hz = carrier_hz - width_hz(sender) / 2;
        else if (!search_hz)
            search_hz = std::max(least_search_hz, usual_search_bauds * sender.baud);
        search_hz = std::min({search_hz, from.rate_hz / 2, widest_search_bauds * sender.baud});
        return std::make_unique<demodulator>(from.rate_hz, sender.baud, carrier_hz, search_hz,
                                             from.antennas);
    }

    //! Any other rate is taken for plain BPSK.
    std::vector<modems::hypothesis> propose(spectrum::observation& seen) const override
    {
        for (modems::hypothesis& one : basic_modem::propose(seen))
            if (std::abs(one.clock.baud / study_baud - 1) < spectrum::same_rate) {
                one.sender.baud = study_baud;
                return {one};
            }
        return {};
    }

private:
    double audio_carrier_hz(const transmitter& sender, double) const override
    {
        return std::max(ssb_centre_hz, ssb_lowest_hz + width_hz(sender) / 2);
    }
};

} // namespace

const modems::modem& modem()
{
    static const equalised_bpsk one;
    return one;
}

} // namespace gr::skystation::hf
