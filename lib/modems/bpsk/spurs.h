// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/bpsk/window.h"

namespace gr::skystation::bpsk {

//! Subtracts steady tones from a window's spectrum. A notch would also cut a hole in the signal
//! beneath a tone, and leave the tone's skirts.
class spur_remover {
public:
    explicit spur_remover(const window_shape& shape) : d_baud_bins(shape.symbols) {}

    //! The band without the lines that stand out within `reach_bins` of 0 Hz: at most one for
    //! each baud of width. It is valid until the next call.
    window_spectrum remove(const window_spectrum& band, double reach_bins);
    //! Whether the last call removed a line from the channel around this bin.
    bool has_touched(double bin) const;

private:
    void subtract(const window_spectrum& band, ptrdiff_t peak_bin);
    double response(double bins_away) const;

    double d_baud_bins;
    std::vector<ptrdiff_t> d_peak_bins;
    std::vector<dsp::sample> d_cleaned;
};

} // namespace gr::skystation::bpsk
