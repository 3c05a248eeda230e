// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/blanker.h"
#include "dsp/decimator.h"
#include "dsp/snr_limit.h"
#include "modems/bpsk/receiver.h"

namespace gr::skystation::bpsk {

//! Short windows follow short bursts and restless carriers. Where a code makes use of signals
//! too weak for those, long windows run beside them.
class demodulator : public dsp::demodulator {
public:
    //! Carriers are sought within `search_hz` of 0 Hz; 0 means as far as the limits allow.
    demodulator(double sample_rate_hz, double baud, bool is_iq, double search_hz = 0,
                dsp::snr_limit weakest_db = {});

    using dsp::demodulator::push;
    void push(const dsp::sample* samples, size_t count, std::vector<dsp::soft_run>& runs) override;
    void flush(std::vector<dsp::soft_run>& runs) override;
    void expect_clean_input() override { d_blanker.switch_off(); }
    bool signal_present() const override { return d_receivers.front().signal_present(); }

private:
    void receive(bool is_last, std::vector<dsp::soft_run>& runs);

    double d_search_hz;
    dsp::decimator d_front;
    dsp::blanker<dsp::sample> d_blanker;
    std::vector<dsp::sample> d_decimated, d_blanked;
    std::vector<receiver> d_receivers;
};

} // namespace gr::skystation::bpsk
