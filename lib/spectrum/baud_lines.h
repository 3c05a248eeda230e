// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum/excerpt.h"

namespace gr::skystation::spectrum {

//! A baud rate that a signal may have.
struct baud_line {
    double baud;
    float strength; //!< of its spectral line, over the noise beside it
    bool is_common; //!< 1200 times a power of two, or a rate as usual as those

    //! Whether noise would seldom make such a line.
    bool is_clear() const;
    //! How much the line speaks for the rate; about a log-likelihood ratio while that is small.
    float evidence() const;
};

//! The rates from `lowest` to `highest` that are common, or that show as clear lines in `waveform`.
//! A line at a rate lies at that rate less `shift_hz`.
std::vector<baud_line> baud_lines(const series& waveform, double lowest, double highest,
                                  double shift_hz = 0);

} // namespace gr::skystation::spectrum
