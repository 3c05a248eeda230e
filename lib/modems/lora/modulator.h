// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"
#include "modems/lora/format.h"

namespace gr::skystation::lora {

//! One packet's samples, at any rate, with a magnitude of 1 and unbroken phase.
class modulator {
public:
    //! Throws std::invalid_argument unless the settings are whole, and the rate holds them.
    static void check(const settings& sent, double rate_hz);

    //! A payload that is shorter than an implicit header's length is filled up with zeros.
    modulator(bytes payload, const settings& sent, double rate_hz);

    size_t samples_left() const { return d_total - d_made; }
    //! Writes the next samples, up to `most`, and returns their count.
    size_t write(dsp::sample* output, size_t most);

private:
    double turns_at(double symbols) const;

    settings d_sent;
    std::vector<int> d_shifts;
    double d_symbols_per_sample;
    size_t d_total, d_made = 0;
};

} // namespace gr::skystation::lora
