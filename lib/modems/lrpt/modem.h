// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/psk/synchroniser.h"
#include "modems/registry.h"

//! Meteor's LRPT. `lrpt` hears every form of it, and sends that of M2-3 and M2-4 at 72k.
//! `lrpt80k` is the interleaved form alone.
namespace gr::skystation::lrpt {

const modems::modem& modem();

//! The transmitter at 80k, if these symbols have its rate and its interleaver's markers.
std::optional<transmitter> interleaved_sender(const psk::symbols& read);

} // namespace gr::skystation::lrpt
