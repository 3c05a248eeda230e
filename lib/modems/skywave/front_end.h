// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/hf/downconverter.h"
#include "modems/skywave/format.h"

namespace gr::skystation::skywave {

//! Where a block seems to be: its first symbol, on its strongest path.
struct arrival {
    int64_t halves; //!< of a symbol, from the first sample
    double offset_hz;

    int64_t symbol() const { return halves >> 1; }
};

//! Keeps each antenna's recent past, and gives any stretch of it through the matched filter.
class front_end {
public:
    front_end(double sample_rate_hz, double centre_hz, double search_hz, int antennas);

    void push(const dsp::sample* const* antennas, size_t count);
    void flush();
    void forget_before(int64_t symbol);
    //! Stretches that end here or earlier have all their samples.
    int64_t symbols_ready() const { return d_antennas[0].symbols_ready() - gap_length; }

    //! From each antenna, `count` samples a symbol apart, or `per_symbol` = 2 times as many.
    std::vector<signal> read(arrival first, int count, int per_symbol = 1);

private:
    std::vector<hf::downconverter> d_antennas;
};

} // namespace gr::skystation::skywave
