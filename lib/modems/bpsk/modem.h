// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/registry.h"

namespace gr::skystation::bpsk {

//! BPSK, as IQ or as the audio of an SSB radio. The modem for skywave builds on it.
class basic_modem : public modems::modem {
public:
    basic_modem(facts given, double rolloff) : modem(std::move(given)), d_rolloff(rolloff) {}

    std::map<std::string, std::string> options_for(const std::string& framing) const override;
    double width_hz(const transmitter& sender) const override;
    std::unique_ptr<dsp::demodulator> make_demodulator(const transmitter& sender,
                                                       const modems::input& from,
                                                       dsp::snr_limit weakest) const override;
    std::unique_ptr<dsp::modulator> make_modulator(const transmitter& sender, double rate_hz,
                                                   bool is_iq) const override;
    std::vector<modems::hypothesis> propose(spectrum::observation& seen) const override;
    void fit(spectrum::observation& seen, modems::hypothesis& proposed) const override;
    bool remove_steps(const transmitter& sender, spectrum::series& signal) const override;

protected:
    static constexpr double ssb_centre_hz = 1500;
    virtual double audio_carrier_hz(const transmitter& sender, double rate_hz) const;

private:
    double d_rolloff;
};

const modems::modem& modem();

} // namespace gr::skystation::bpsk
