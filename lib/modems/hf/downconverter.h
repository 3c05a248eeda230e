// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/blanker.h"
#include "dsp/decimator.h"
#include "dsp/notches.h"

#include <cstdint>

namespace gr::skystation::hf {

//! A window at two samples a symbol, in planes that loops can vectorise.
struct window_samples {
    explicit window_samples(int symbols)
        : re{std::vector<float>(symbols), std::vector<float>(symbols)}, im{re[0], re[1]}
    {
    }

    std::vector<float> re[2], im[2]; //!< on the symbol's tick, and half a symbol later
};

//! The local oscillator, as it stands at a window's centre.
struct tuning {
    int64_t centre = 0; //!< in symbols from the first sample
    double turns = 0;
    double cycles = 0; //!< per symbol
};

//! Keeps the recent past at a low rate, free of clicks and carriers, and
//! gives any stretch of it at any nearby tuning.
//! Before the first sample and after the last there is silence.
class downconverter {
public:
    downconverter(double sample_rate_hz, double baud, double centre_hz, double search_hz);

    void push(const dsp::sample* samples, size_t count);
    void flush();
    void expect_no_clicks() { d_blanker.switch_off(); }
    void forget_before(int64_t symbol);

    double samples_per_symbol() const { return d_samples_per_symbol; }
    //! Windows that end here or earlier have all their samples.
    int64_t symbols_ready() const;
    //! The kept samples that lead up to a symbol.
    void read(int64_t end_symbol, dsp::sample* output, size_t count) const;
    void read(const tuning& at, window_samples& output);

    //! The share of white noise, at two samples a symbol, that a window holds.
    static constexpr float noise_share = 0.85f;

private:
    void keep();
    void copy(int64_t first, dsp::sample* output, size_t count) const;

    dsp::decimator d_decimator;
    double d_samples_per_symbol;
    dsp::blanker<dsp::sample> d_blanker;
    dsp::notches d_notches;
    double d_centre_cycles;
    double d_turns = 0;
    dsp::resampler<dsp::sample> d_interpolator; // to two samples a symbol
    std::vector<dsp::sample> d_kept, d_blanked, d_mixed, d_halves;
    int64_t d_first_kept = 0;
};

//! One for each antenna.
std::vector<downconverter> downconverters(int antennas, double sample_rate_hz, double baud,
                                          double centre_hz, double search_hz);

} // namespace gr::skystation::hf
