// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/modem.h"
#include "modems/hf/carrier_search.h"
#include "modems/hf/equaliser.h"

#include <functional>

namespace gr::skystation::hf {

//! BPSK of roll-off 0.5 over skywave. It needs no preamble, so it also joins a burst that is under
//! way and comes back after a fade. The bits may come out inverted.
class demodulator : public dsp::demodulator {
public:
    demodulator(double sample_rate_hz, double baud, double centre_hz, double search_hz,
                int antennas = 1);

    using dsp::demodulator::push;
    void push(const dsp::sample* samples, size_t count, std::vector<dsp::soft_run>& runs) override;
    void push_antennas(const dsp::sample* const* antennas, size_t count,
                       std::vector<dsp::soft_run>& runs) override;
    void flush(std::vector<dsp::soft_run>& runs) override;
    void expect_clean_input() override { d_antennas[0].expect_no_clicks(); }
    bool signal_present() const override { return d_lock.has_value(); }

private:
    //! A signal, as known in one window.
    struct lock {
        tuning oscillator;
        joint_response channel;
        decisions found = {};
        double wander_rad = 0; // the turning of the channel, which the oscillator has not followed
        double error_rad = 0;
        int faint_hops = 0;
    };

    void work_until(int64_t end_symbol, std::vector<dsp::soft_run>& runs);
    void read(const tuning& at);
    void move(lock& signal, int direction);
    lock lock_at(double cycles);
    void seek(std::vector<dsp::soft_run>& runs);
    void catch_up(const lock& signal, std::vector<dsp::soft_run>& runs);
    void report(const lock& signal, bool continues, std::vector<dsp::soft_run>& runs) const;
    float strength(const lock& signal) const;

    double d_baud, d_centre_hz;
    layout d_sizes;
    std::vector<downconverter> d_antennas;
    carrier_search d_search;
    equaliser d_equaliser;
    windows d_samples;
    std::optional<lock> d_lock;
    int d_false_starts = 0;
    int64_t d_centre = 0;      // of the latest window
    int64_t d_next_search = 0; // these two are window centres too
    int64_t d_last_clear = INT64_MIN;
};

} // namespace gr::skystation::hf
