// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/modem.h"
#include "fec/convolutional.h"

namespace gr::skystation::fsk {

//! Detects FSK and decodes its convolutional code, of constraint length 7, in one trellis.
//!
//! The trace begins with the code's first symbol, and its turns need be only roughly right. With
//! `is_inverted`, the lower tone is a 1. Returns the symbols of the best path, in the code's
//! polarity, each with the margin of its data bit.
fec::llrs detect_coded(const dsp::phase_trace& trace, const fec::convolutional& code,
                       bool is_inverted);

} // namespace gr::skystation::fsk
