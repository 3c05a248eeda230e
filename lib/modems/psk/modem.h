// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/psk/keying.h"
#include "modems/registry.h"

namespace gr::skystation::psk {

const modems::modem& qpsk_modem();
const modems::modem& oqpsk_modem();

//! IQ at exactly one sample a symbol is taken for another program's soft symbols.
std::unique_ptr<dsp::demodulator> make_demodulator(keying kind, double baud,
                                                   const modems::input& from);

} // namespace gr::skystation::psk
