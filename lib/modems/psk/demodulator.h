// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/decimator.h"
#include "dsp/modem.h"
#include "dsp/window_cutter.h"
#include "modems/psk/synchroniser.h"

#include <memory>

namespace gr::skystation::psk {

//! BPSK, QPSK or OQPSK to soft bits, in overlapping windows that are each synchronised on their
//! own. The bits keep one phase for as long as the signal lasts, but which is for the framing to
//! find. An empty run marks where the signal is lost.
class demodulator : public dsp::demodulator {
public:
    //! The carrier is within `search_hz` of 0 Hz; 0 chooses the usual range.
    demodulator(keying kind, double sample_rate_hz, double baud, bool is_iq, double search_hz);

    using dsp::demodulator::push;
    void push(const dsp::sample* samples, size_t count, std::vector<dsp::soft_run>& runs) override;
    void flush(std::vector<dsp::soft_run>& runs) override;
    bool signal_present() const override { return d_seam.has_value(); }

private:
    //! What the last window saw beyond the bits that it gave.
    struct seam {
        double place; // It counts samples from the start of the stream.
        std::vector<float> bits;
        double carrier_hz;
    };

    void drain(std::vector<dsp::soft_run>& runs);
    std::optional<symbols> synchronise(const dsp::sample* window);
    double centre_of_spectrum_hz(const dsp::sample* window) const;
    void give(const symbols& read, int64_t start, std::vector<dsp::soft_run>& runs);

    keying d_kind;
    double d_baud;
    bool d_is_iq;
    double d_search_hz;
    dsp::decimator d_front;
    double d_rate_hz;
    size_t d_margin, d_hop; // They count samples.
    dsp::window_cutter<dsp::sample> d_windows;
    synchroniser d_synchroniser;
    std::optional<seam> d_seam;
};

//! Takes samples that are another program's soft symbols already, one to a sample.
std::unique_ptr<dsp::demodulator> make_symbol_reader(double baud);

} // namespace gr::skystation::psk
