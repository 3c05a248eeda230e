// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/blanker.h"
#include "dsp/decimator.h"
#include "dsp/modem.h"
#include "dsp/window_cutter.h"
#include "modems/bpsk/carrier.h"
#include "modems/bpsk/clock.h"
#include "modems/bpsk/spurs.h"

#include <optional>

namespace gr::skystation::bpsk {

//! Finds BPSK signals anywhere in a band and gives their soft bits. There is no loop to pull in
//! or to wander off: see window_shape.
class demodulator : public dsp::demodulator {
public:
    //! Carriers are sought within `search_hz` of 0 Hz; 0 means as far as the limits allow.
    demodulator(double sample_rate_hz, double baud, bool is_iq, double search_hz = 0);

    using dsp::demodulator::push;
    void push(const dsp::sample* samples, size_t count, std::vector<dsp::soft_run>& runs) override;
    void flush(std::vector<dsp::soft_run>& runs) override;
    bool signal_present() const override { return d_signal_present; }

private:
    //! What a signal's next window needs from its last.
    struct track {
        int detector = -1;       // none before its first window
        bool is_cleaned = false; // of spurs
        carrier course{};
        rate_evidence rates;
        double next_position = 0;   // of the first symbol not yet given, in the next window
        std::vector<float> overlap; // that symbol and a few more, to carry the polarity over
    };

    //! A signal in one window, down to its symbols.
    struct detection {
        tuned_signal signal;
        track followed;
        symbol_grid grid;
        std::vector<dsp::sample> symbols;
    };

    void take_windows(std::vector<dsp::soft_run>& runs);
    void take_window(const dsp::sample* samples, std::vector<dsp::soft_run>& runs);
    std::vector<carrier> guess_carriers(const spectrum& band) const;
    std::vector<detection> find_signals(const spectrum& band);
    std::vector<detection> detect(const spectrum& band, bool is_cleaned,
                                  const std::vector<carrier>& guesses);
    std::optional<detection> detect_at(const spectrum& band, bool is_cleaned, const carrier& guess);
    track track_at(const carrier& course, bool is_cleaned) const;
    dsp::soft_run give_middle(detection& heard) const;
    double reach_bins() const { return d_search_hz * d_shape.duration_s; }
    bool within(double bauds, const carrier& one, const carrier& other) const;
    int free_detector(const std::vector<track>& taken) const;

    bool d_is_iq;
    double d_search_hz;
    dsp::decimator d_front;
    double d_rate_hz; // behind the front
    dsp::blanker<dsp::sample> d_blanker;
    window_shape d_shape;
    std::vector<float> d_taper;
    dsp::fft d_to_spectrum;
    spur_remover d_spurs;
    carrier_estimator d_carrier;
    clock_finder d_clock;
    std::vector<dsp::sample> d_decimated;
    dsp::window_cutter<dsp::sample> d_cutter;
    int64_t d_window_start = 0; // in samples behind the front
    std::vector<track> d_tracks;
    bool d_signal_present = false;
};

} // namespace gr::skystation::bpsk
