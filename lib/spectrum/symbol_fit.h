// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum/observation.h"

//! How well symbols at some rate explain a signal. Each fit decides the symbols, makes the waveform
//! again with the pulse that suits best, and measures what is left.
namespace gr::skystation::spectrum {

struct symbol_fit {
    //! The symbols explain this share of the power. It is 0 where they carry no information, as
    //! with a tone or a preamble, or where a lower rate would do.
    float share = 0;
    interval when{};         //!< It is the longest stretch with an open eye, from the first sample.
    double offset_hz = 0;    //!< It counts from the observation's centre.
    double deviation_hz = 0; //!< FSK has one.
    //! The bits repeat, as flags and unscrambled zeros do. That proves no rate, but suits this one.
    bool is_repetitive = false;

    //! Whether the symbols have so few errors that a code is of no use.
    bool is_clean() const { return share > 0.93f; }
    //! Two levels explain 2/π of Gaussian noise, and 8/π² of a tone at the best of times.
    bool is_good() const { return share > 0.85f; }
};

symbol_fit fit_bpsk(observation& seen, double baud);
//! It takes FSK from behind a discriminator.
symbol_fit fit_two_levels(const excerpt& audio, double baud);

} // namespace gr::skystation::spectrum
