// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <vector>

namespace gr::skystation::bpsk {

//! Cancels the intersymbol interference (ISI) from a voice filter, an unusual pulse or an
//! echo. The symbols lie on the real axis, and stay as they are unless the ISI is clear.
void equalise(std::vector<dsp::sample>& symbols);

} // namespace gr::skystation::bpsk
