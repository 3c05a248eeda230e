// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include "modems/bpsk/window.h"

#include <optional>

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
    channel samples;
};

//! Finds a carrier as the line at twice its frequency in the squared signal.
class carrier_estimator {
public:
    explicit carrier_estimator(const window_shape& shape);

    //! The signal, if there is one within a fifth of the baud rate of the guess.
    std::optional<tuned_signal> tune(const window_spectrum& band, carrier guess);

private:
    tuned_signal filter(const window_spectrum& band, ptrdiff_t centre_bin);
    std::pair<carrier, float> find_line(const channel& samples, double sweep_guess_bins);

    bool d_is_long;
    double d_baud_bins;
    int d_sweep_steps; // tried on each side of the guess
    std::vector<float> d_matched_filter;
    dsp::fft d_to_channel;
    dsp::fft d_to_lines;
};

} // namespace gr::skystation::bpsk
