// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/registry.h"

namespace gr::skystation::band {

constexpr size_t most_examined_samples = 1 << 16; //!< More would show little more.

//! What a stretch of a signal is, as far as it shows.
struct identification {
    //! The likeliest is first. If any fits the signal well, the one that fits best is.
    std::vector<modems::hypothesis> hypotheses{};

    const modems::hypothesis* confirmed() const
    {
        return !hypotheses.empty() && hypotheses[0].fit.is_good() ? &hypotheses[0] : nullptr;
    }
};

//! Every modem proposes what cheap features suggest, and the likeliest proposals are fitted.
identification identify(spectrum::observation& seen);

//! Whether a line is one tone and nothing more. `snr` is a ratio, within its width.
bool is_carrier(spectrum::observation& line, float snr);

} // namespace gr::skystation::band
