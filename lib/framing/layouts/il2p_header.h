// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/bits.h"

#include <optional>

namespace gr::skystation::framing::il2p {

constexpr size_t header_bytes = 13, most_payload_bytes = 1023;

struct header {
    //! The start of the AX.25 frame; empty if the payload is the whole of it.
    fec::bytes ax25;
    size_t payload_bytes;
    //! Version 0.4 used less parity without this bit. Version 0.6 clears it, and never does.
    bool has_level_bit;
};

//! The header that stands for as much of this frame as comes back unchanged.
fec::bytes header_for(const fec::bytes& frame);

//! Nothing if no sender would make these 13 bytes.
std::optional<header> read_header(const fec::bytes& packed);

} // namespace gr::skystation::framing::il2p
