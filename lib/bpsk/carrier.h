// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bpsk/window.h"
#include "dsp/fft.h"

namespace gr::skystation::bpsk {

//! A carrier's course through a window.
struct carrier {
    double bin;        //!< at the middle
    double sweep_bins; //!< from the start to the end
};

//! A signal after the matched filter, with its carrier's frequency taken out.
struct tuned_signal {
    carrier course;
    float strength;  //!< of the carrier's line in the squared signal: 1 in noise, 320 at most
    float amplitude; //!< in the input; the samples have unit power
    bool has_tone;
    channel samples;
};

//! Finds a carrier as the line at twice its frequency in the squared signal.
class tuner {
public:
    explicit tuner(const window_shape& shape);

    //! The signal, if there is one within a fifth of the baud rate of the guess. A tone in the
    //! channel may be a spur or the signal's own flags, so it gives one reading with and one
    //! without.
    std::vector<tuned_signal> tune(const spectrum& band, carrier guess);

private:
    tuned_signal filter(const spectrum& band, ptrdiff_t centre_bin, bool without_tone);
    std::pair<carrier, float> find_line(const channel& samples, double sweep_guess_bins);

    double d_baud_bins;
    int d_sweep_steps; // tried on each side of the guess
    std::vector<float> d_matched_filter;
    std::vector<float> d_taper;
    dsp::fft d_to_channel;
    dsp::fft d_to_lines;
};

} // namespace gr::skystation::bpsk
