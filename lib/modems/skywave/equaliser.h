// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/skywave/block_code.h"
#include "modems/skywave/channel.h"

namespace gr::skystation::skywave {

//! The exact linear MMSE estimate of each amplitude, from every antenna's samples and the priors of
//! all the other amplitudes. The antennas' residuals must be those of these priors.
//!
//! An amplitude reaches only a response's length of samples, so the normal equations are banded,
//! however the channel moves. Echoes, a second antenna, Alamouti's code and a second stream only
//! change what those samples are.
std::vector<belief> equalise(const std::vector<placement>& places,
                             const std::vector<belief>& priors,
                             const std::vector<antenna>& antennas, tap_span span);

} // namespace gr::skystation::skywave
