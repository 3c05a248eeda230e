// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/clock_line.h"
#include "modems/bpsk/window.h"

namespace gr::skystation::bpsk {

//! Where a window's symbols lie, in channel samples.
struct symbol_grid {
    double first;
    double spacing;
    size_t count;

    double position(double symbol) const { return first + symbol * spacing; }
};

//! The log-likelihood of each baud rate, gathered over the windows of one signal.
using rate_evidence = std::vector<float>;

//! The magnitude of BPSK peaks at each symbol, so it holds a tone whose phase is the clock's.
class clock_finder {
public:
    explicit clock_finder(const window_shape& shape);

    //! The symbols of a signal that lies on the real axis. Its rate may be 4% off.
    symbol_grid find(const channel& samples, rate_evidence& evidence);

private:
    double d_cycles; // of the nominal clock, per sample
    channel d_tone;
    dsp::clock_line_estimator d_line;
};

//! The signal at each symbol of the grid.
std::vector<dsp::sample> sample_at(const channel& samples, const symbol_grid& grid);

} // namespace gr::skystation::bpsk
