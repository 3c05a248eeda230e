// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "wspr/search.h"
#include "wspr/subtraction.h"

namespace gr::skystation::wspr {

struct decoded {
    replica signal; //!< not yet fitted
    double margin_bits;
};

//! Refines a candidate without knowing its data, and gives its message if the odds are good enough.
std::optional<decoded> attempt(const slot& band, const candidate& found);

//! The track of a candidate that is a signal, whether or not it can be decoded.
std::optional<track> track_of_signal(const slot& band, const candidate& found);

} // namespace gr::skystation::wspr
