// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/psk/modem.h"

#include "modems/lrpt/modem.h"
#include "modems/psk/ambiguity.h"
#include "modems/psk/demodulator.h"
#include "modems/psk/modulator.h"
#include "modems/psk/recognition.h"

namespace gr::skystation::psk {
namespace {

constexpr double ssb_centre_hz = 1500;

class quadrature_modem : public modems::modem {
public:
    quadrature_modem(facts given, keying kind) : modem(std::move(given)), d_kind(kind) {}

    double bit_rate(const transmitter& sender) const override { return 2 * sender.baud; }

    double width_hz(const transmitter& sender) const override
    {
        return sender.baud * (1 + rolloff);
    }

    std::unique_ptr<dsp::demodulator> make_demodulator(const transmitter& sender,
                                                       const modems::input& from,
                                                       dsp::snr_limit) const override
    {
        return psk::make_demodulator(d_kind, sender.baud, from);
    }

    std::unique_ptr<dsp::modulator> make_modulator(const transmitter& sender, double rate_hz,
                                                   bool is_iq) const override
    {
        const double audio_hz = width_hz(sender) <= 2 * ssb_centre_hz ? ssb_centre_hz : rate_hz / 4;
        return std::make_unique<modulator>(rate_hz, sender.baud, d_kind == keying::oqpsk, rolloff,
                                           is_iq ? 0 : audio_hz);
    }

    framing::finder_factory finder_around(framing::finder_factory of_framing) const override
    {
        return in_any_arrangement(std::move(of_framing), d_kind);
    }

    std::vector<modems::hypothesis> propose(spectrum::observation& seen) const override
    {
        const std::optional<recognised> found = recognise(seen, d_kind);
        if (!found)
            return {};
        std::vector<modems::hypothesis> made = hypotheses({found->clock});
        made[0].fit = found->fit;
        if (const auto meteor = lrpt::interleaved_sender(found->read))
            made[0].sender = *meteor;
        return made;
    }

private:
    keying d_kind;
};

} // namespace

const modems::modem& qpsk_modem()
{
    static const quadrature_modem one({"qpsk", "QPSK", "g3ruh"}, keying::qpsk);
    return one;
}

const modems::modem& oqpsk_modem()
{
    static const quadrature_modem one({"oqpsk", "QPSK", "g3ruh"}, keying::oqpsk);
    return one;
}

std::unique_ptr<dsp::demodulator> make_demodulator(keying kind, double baud,
                                                   const modems::input& from)
{
    if (from.is_iq && from.rate_hz == baud)
        return make_symbol_reader(baud);
    return std::make_unique<demodulator>(kind, from.rate_hz, baud, from.is_iq, from.search_hz);
}

} // namespace gr::skystation::psk
