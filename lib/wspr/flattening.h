// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "wspr/slot.h"

namespace gr::skystation::wspr {

//! A copy of a slot in which every steady or slowly moving line is cut down to the noise. That
//! removes carriers, and leaves the few signals that are too tangled to decode on equal terms.
struct flattened {
    slot band;
    std::vector<double> lines_hz;
};

flattened flatten(const slot& band);

} // namespace gr::skystation::wspr
