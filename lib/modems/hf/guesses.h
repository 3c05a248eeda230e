// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/hf/response.h"

namespace gr::skystation::hf {

//! Rough channels for a window of which nothing is known, from how its samples correlate.
std::vector<response> first_guesses(const window_samples& samples, const layout& sizes,
                                    const taper& shape);

} // namespace gr::skystation::hf
