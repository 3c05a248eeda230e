// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace gr::skystation::wspr {

constexpr size_t symbol_count = 162;
constexpr size_t payload_bits = 50;
constexpr int tone_count = 4;
constexpr double symbol_s = 8192.0 / 12000;
constexpr double tone_spacing_hz = 1 / symbol_s;
constexpr double transmission_s = symbol_count * symbol_s;
constexpr double slot_s = 120;
constexpr double nominal_start_s = 1; //!< after the even minute
constexpr double snr_bandwidth_hz = 2500;

//! The 50 bits of a message; the first to be sent is the highest.
using payload = uint64_t;

template <typename T>
using per_symbol = std::array<T, symbol_count>;

//! The low bit of each symbol.
constexpr int sync_bit(size_t symbol)
{
    constexpr std::string_view bits = "110000001000111000100101111000000010010100000010110011"
                                      "010001101000011010101010010010110001101010001000001001"
                                      "001110110011010001110000010100110000000110101100011000";
    return bits[symbol] - '0';
}

constexpr int tone_of(size_t symbol, int data_bit) { return sync_bit(symbol) + 2 * data_bit; }

//! A tone's distance from the signal's centre. As it is always half a cycle from a whole number,
//! the phase at which a symbol starts does not depend on the data.
constexpr double cycles_per_symbol(int tone) { return tone - 1.5; }

} // namespace gr::skystation::wspr
