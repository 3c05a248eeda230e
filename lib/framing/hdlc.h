// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/line_code.h"
#include "framing/bit_string.h"
#include "framing/frame.h"

#include <optional>

namespace gr::skystation::framing {

constexpr uint8_t hdlc_flag = 0x7e;
constexpr size_t flag_bits = 8;
constexpr size_t fcs_bytes = 2;
constexpr size_t min_frame_bytes = 15; //!< two addresses and a control byte
constexpr size_t max_frame_bytes = 4096;
constexpr size_t min_frame_bits = 8 * (min_frame_bytes + fcs_bytes);
constexpr size_t max_frame_bits = 8 * (max_frame_bytes + fcs_bytes) * 6 / 5 + 1; //!< when stuffed

//! Undoes the line code of some LLRs or hard bits.
void append_decoded(fec::line_decoder& line, const float* llrs, size_t count, bit_string& decoded);
void append_decoded(fec::line_decoder& line, const uint8_t* bits, size_t count,
                    bit_string& decoded);

//! Where the first flag that lies wholly in the range begins.
std::optional<size_t> find_flag(const bit_string& bits, bit_range range);

//! The frame, without its FCS, if that is exactly what the bits between two flags hold.
std::optional<bytes> read_frame(const bit_string& bits, bit_range between_flags);

//! Whether both call signs are shifted printable characters, as 7 in a million random frames' are.
bool has_call_signs(const bytes& frame);

//! The evidence of a frame's FCS and call signs.
inline double check_bits_of(const bytes& frame) { return has_call_signs(frame) ? 33 : 16; }

//! AX.25's addresses are letters, digits and spaces, shifted by one bit.
bool is_call_sign_byte(uint8_t byte);

//! Whether two call signs of letters and digits begin here, with one wrong character at most.
bool are_call_signs(const bit_string& bits, size_t position);

//! Whether one begins here, but for a few errors. Most random places are ruled out.
bool may_be_call_sign(const bit_string& bits, size_t position);

//! The frame and its FCS, lowest bit first, with a zero after every five ones.
fec::bits stuffed(const bytes& frame);

} // namespace gr::skystation::framing
