// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/modem.h"
#include "modems/skywave/receiver.h"

namespace gr::skystation::skywave {

//! The receiver, where a demodulator is expected. Its equaliser needs the decoder, so what leaves
//! is already decoded: each run is one frame, highest bit first, and its detector is its mode.
class demodulator : public dsp::demodulator {
public:
    demodulator(double sample_rate_hz, double centre_hz, double search_hz, int antennas = 1)
        : d_receiver(sample_rate_hz, centre_hz, search_hz, antennas), d_antennas(antennas)
    {
    }

    using dsp::demodulator::push;
    void push(const dsp::sample* samples, size_t count, std::vector<dsp::soft_run>& runs) override;
    void push_antennas(const dsp::sample* const* antennas, size_t count,
                       std::vector<dsp::soft_run>& runs) override;
    void flush(std::vector<dsp::soft_run>& runs) override;
    bool signal_present() const override { return d_receiver.signal_present(); }

private:
    receiver d_receiver;
    size_t d_antennas;
};

//! The name of the mode that a run's detector stands for, such as "skywave3-alamouti".
std::string mode_name(int detector);

} // namespace gr::skystation::skywave
