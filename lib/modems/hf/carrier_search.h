// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/hf/downconverter.h"
#include "modems/hf/layout.h"

#include <optional>

namespace gr::skystation::hf {

//! Finds the carrier of BPSK that has echoes.
//!
//! The squared signal has a line at twice the carrier, unless two paths meet at right angles. Then
//! the signal times itself, delayed by the gap between the paths, has that line instead.
class carrier_search {
public:
    carrier_search(const layout& sizes, double samples_per_symbol, double search_bauds);

    //! The carrier, in cycles per symbol, of a signal in the stretch that ends at a symbol.
    std::optional<double> find(const downconverter& source, int64_t end_symbol);

private:
    struct line {
        float power = 0;
        double bin = 0;
    };

    bool filter(const downconverter& source, int64_t end_symbol);
    size_t echo_lag();
    line strongest_line(size_t lag);

    double d_samples_per_symbol;
    int d_reach;
    size_t d_length;
    dsp::fft d_forward, d_inverse;
    int d_last_bin;
    std::vector<float> d_passband;
    std::vector<dsp::sample> d_signal; // of unit power
    float d_line_noise = 0;
};

} // namespace gr::skystation::hf
