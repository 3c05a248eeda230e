// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/psk/synchroniser.h"
#include "spectrum/symbol_fit.h"

namespace gr::skystation::psk {

struct recognised {
    spectrum::clock_line clock;
    spectrum::symbol_fit fit;
    symbols read;
};

//! Demodulates a signal as QPSK or OQPSK, if it has the lines of that kind, and its symbols are
//! not those of BPSK or FSK. That works far below the SNR at which an eye opens.
std::optional<recognised> recognise(spectrum::observation& seen, keying kind);

} // namespace gr::skystation::psk
