// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/bits.h"

#include <optional>
#include <vector>

//! LoRa: each symbol is a rising chirp, whose cyclic shift is its value.
namespace gr::skystation::lora {

using fec::bytes;
using nibbles = std::vector<uint8_t>;

constexpr int least_spreading = 5, most_spreading = 12;
constexpr size_t most_payload_bytes = 255, header_nibbles = 5;
constexpr int first_block_symbols = 8;
constexpr int sync_step = 8; //!< A nibble of the sync word shifts its chirp by this many chips.

//! All that two ends must agree on, or that a receiver must find out.
struct settings {
    double bandwidth_hz = 0; //!< It is also the rate of chips. A receiver takes 0 for any.
    int spreading = 0;       //!< A symbol has 2 to this power of chips. A receiver takes 0 for any.
    int parity_bits = 1;     //!< The code rate is 4 / (4 + this).
    bool has_crc = true;
    size_t implicit_bytes = 0;         //!< Packets of this length have no header, unless it is 0.
    std::optional<bool> is_low_rate{}; //!< Unless it is given, symbols of over 16 ms have it.
    int sync_word = 0x12;
    bool is_inverted = false;
    int preamble_chirps = 8;
    bool is_sx127x = false; //!< These chips lay SF6 out like the higher factors.

    size_t most_bytes() const { return implicit_bytes ? implicit_bytes : most_payload_bytes; }
    int chips() const { return 1 << spreading; }
    double symbol_s() const { return chips() / bandwidth_hz; }
    //! SF5 and SF6 have two more chirps before the first block, which then is not reduced.
    bool has_short_layout() const { return spreading < 7 && !is_sx127x; }
    //! A block holds this many nibbles, and each of its symbols as many bits.
    int first_rows() const { return has_short_layout() ? spreading : spreading - 2; }
    int later_rows() const { return spreading - 2 * is_low_rate.value_or(symbol_s() > 0.016); }
    //! How many blocks follow the first.
    size_t later_blocks(size_t payload_bytes) const;
};

//! Which bits of a nibble are added up to make this bit of its code word.
unsigned code_mask(int parity_bits, int column);
//! The shift of a block's symbol. Bit n of `bits` belongs to the block's nth code word.
int shift_of(unsigned bits, int column, int rows, int spreading);
//! The shifts of all the symbols that follow the falling chirps.
std::vector<int> encode(const bytes& payload, const settings& sent);

//! If the nibbles begin with a valid header, gives the payload's length and sets the rest.
std::optional<size_t> read_header(const nibbles& first, settings& heard);
//! The payload in a packet's nibbles, unless it fails its CRC.
std::optional<bytes> read_payload(const nibbles& all, size_t length, const settings& heard);

//! The phase of the unshifted rising chirp, in turns, at a place from 0 to `chips`.
inline double chirp_turns(double chip, int chips) { return chip * (chip / chips - 1) / 2; }

} // namespace gr::skystation::lora
