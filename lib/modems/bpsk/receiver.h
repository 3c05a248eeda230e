// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/modem.h"
#include "dsp/window_cutter.h"
#include "modems/bpsk/carrier.h"
#include "modems/bpsk/clock.h"
#include "modems/bpsk/spurs.h"

#include <optional>

namespace gr::skystation::bpsk {

//! Finds BPSK signals anywhere in a band, in windows of one length, and gives their soft bits.
//! There is no loop to pull in or to wander off: see window_shape.
class receiver {
public:
    receiver(double sample_rate_hz, double baud, bool is_iq, double search_hz, size_t scale);

    void push(const std::vector<dsp::sample>& samples, bool is_last,
              std::vector<dsp::soft_run>& runs);
    bool signal_present() const { return d_signal_present; }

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

    void take_window(const dsp::sample* samples, std::vector<dsp::soft_run>& runs);
    std::vector<carrier> guess_carriers(const window_spectrum& band) const;
    std::vector<detection> find_signals(const window_spectrum& band);
    std::vector<detection> detect(const window_spectrum& band, bool is_cleaned,
                                  const std::vector<carrier>& guesses);
    std::optional<detection> detect_at(const window_spectrum& band, bool is_cleaned,
                                       const carrier& guess);
    track track_at(const carrier& course, bool is_cleaned) const;
    dsp::soft_run give_middle(detection& heard) const;
    double reach_bins() const { return d_search_hz * d_shape.duration_s; }
    bool within(double bauds, const carrier& one, const carrier& other) const;
    int free_detector(const std::vector<track>& taken) const;

    bool d_is_iq;
    double d_search_hz;
    double d_rate_hz;
    window_shape d_shape;
    std::vector<float> d_taper;
    dsp::fft d_to_spectrum;
    spur_remover d_spurs;
    carrier_estimator d_carrier;
    clock_finder d_clock;
    dsp::window_cutter<dsp::sample> d_cutter;
    int64_t d_window_start = 0; // in samples
    std::vector<track> d_tracks;
    bool d_signal_present = false;
};

} // namespace gr::skystation::bpsk
