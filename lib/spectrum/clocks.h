// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum/excerpt.h"

#include <optional>

//! Symbol clocks, as the lines that they make in the spectrum of some function of a signal.
namespace gr::skystation::spectrum {

//! A rate this near to a common one goes by its name. 9766 baud, which is 1.7% off, is in use.
constexpr double same_rate = 0.013;
//! What a cheap feature that speaks for a hypothesis adds to its evidence.
constexpr float feature_evidence = 5;

constexpr ptrdiff_t least_symbols = 48; //!< So many show a clock, a level or a frequency.

//! A baud rate that a signal may have.
struct clock_line {
    double baud, nominal_baud;
    float evidence = 0;     //!< It is on the scale of a log-likelihood ratio.
    bool is_clear = false;  //!< Noise would seldom make such a line.
    bool is_common = false; //!< Many transmitters use this rate.
};

//! The rate of many transmitters that this is near to, if there is one.
std::optional<double> common_rate(double baud);
//! The common rate that this is, or else the roundest one within `tolerance`.
double nominal_rate(double baud, double tolerance);

//! The rates from `lowest` to `highest` that are common, or that show as clear lines in `waveform`.
//! The line of a rate lies at that rate less `shift_hz`.
std::vector<clock_line> clock_lines(const series& waveform, double lowest, double highest,
                                    double shift_hz = 0);

//! The clear clocks of symbols at baseband, as an FM discriminator gives them.
std::vector<clock_line> baseband_clocks(excerpt audio, double lowest, double highest);

//! Adds to the evidence `more`, and what a signal's width says where it is usually so many bauds.
std::vector<clock_line> weighed_by_width(std::vector<clock_line> lines, double width_hz,
                                         double usual_bauds, float more);

//! The real part of each sample over the one `lag` before, less its mean. With no lag that is the
//! power, which peaks at each symbol of PSK. Over a symbol it dips at each symbol of FSK.
series lag_product(const series& signal, size_t lag);

//! The places, in samples, at which a waveform peaks once in each symbol.
std::vector<double> symbol_places(const series& waveform, double baud);
//! The signal between two of its samples.
dsp::sample interpolate(const series& signal, double place);

} // namespace gr::skystation::spectrum
