// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/line_code.h"
#include "framing/bit_string.h"
#include "framing/deframer.h"

#include <optional>

namespace gr::skystation::framing {

constexpr uint8_t hdlc_flag = 0x7e;
constexpr size_t flag_bits = 8;
constexpr size_t fcs_bytes = 2;
constexpr size_t min_frame_bytes = 15; //!< two addresses and a control byte
constexpr size_t max_frame_bytes = 4096;
constexpr size_t min_frame_bits = 8 * (min_frame_bytes + fcs_bytes);
constexpr size_t max_frame_bits = 8 * (max_frame_bytes + fcs_bytes) * 6 / 5 + 1; //!< when stuffed

//! Where the first flag that lies wholly in the range begins.
std::optional<size_t> find_flag(const bit_string& bits, bit_range range);

//! The frame, without its FCS, if that is exactly what the bits between two flags hold.
std::optional<bytes> read_frame(const bit_string& bits, bit_range between_flags);

//! Whether both call signs are shifted printable characters, as 7 in a million random frames' are.
bool has_call_signs(const bytes& frame);

//! Whether one begins here, but for a few errors. Six in seven random places are ruled out.
bool may_be_call_sign(const bit_string& bits, size_t position);

//! The frame and its FCS, lowest bit first, with a zero after every five ones.
fec::bits stuffed(const bytes& frame);

} // namespace gr::skystation::framing
