// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace gr::skystation::fec {

//! A CRC of 1 to 64 bits, with the parameters that catalogues of CRCs give.
class crc {
public:
    const unsigned width;
    const uint64_t polynomial, initial;
    const bool is_reflected;
    const uint64_t final_xor;

    constexpr crc(unsigned width, uint64_t polynomial, uint64_t initial, bool is_reflected,
                  uint64_t final_xor)
        : width(width),
          polynomial(polynomial),
          initial(initial),
          is_reflected(is_reflected),
          final_xor(final_xor),
          d_start(aligned(initial))
    {
        const uint64_t taps = aligned(polynomial);
        for (uint64_t byte = 0; byte < 256; ++byte) {
            uint64_t rest = is_reflected ? byte : byte << 56;
            for (int bit = 0; bit < 8; ++bit)
                rest =
                    is_reflected ? rest >> 1 ^ (rest & 1) * taps : rest << 1 ^ (rest >> 63) * taps;
            d_table[byte] = rest;
        }
    }

    uint64_t operator()(const uint8_t* data, size_t count) const
    {
        uint64_t rest = d_start;
        for (size_t n = 0; n < count; ++n)
            rest = step(rest, data[n]);
        return result(rest);
    }

    //! Writes the CRCs of the first 0, 1, ... `count` - 1 bytes.
    void of_each_prefix(const uint8_t* data, size_t count, uint64_t* values) const
    {
        uint64_t rest = d_start;
        for (size_t n = 0; n < count; rest = step(rest, data[n++]))
            values[n] = result(rest);
    }

private:
    uint64_t step(uint64_t rest, uint8_t byte) const
    {
        return is_reflected ? rest >> 8 ^ d_table[(rest ^ byte) & 0xff]
                            : rest << 8 ^ d_table[rest >> 56 ^ byte];
    }

    uint64_t result(uint64_t rest) const
    {
        return (is_reflected ? rest : rest >> (64 - width)) ^ final_xor;
    }

    //! A register's value with its highest power at the end that is shifted out.
    constexpr uint64_t aligned(uint64_t value) const
    {
        uint64_t reflected = 0;
        for (unsigned bit = 0; bit < width; ++bit)
            reflected = reflected << 1 | (value >> bit & 1);
        return is_reflected ? reflected : value << (64 - width);
    }

    uint64_t d_start;
    std::array<uint64_t, 256> d_table{};
};

inline constexpr crc crc_x25{16, 0x1021, 0xffff, true, 0xffff}; //!< HDLC's frame check sequence
inline constexpr crc crc_ccitt_false{16, 0x1021, 0xffff, false, 0};
inline constexpr crc crc_xmodem{16, 0x1021, 0, false, 0};
inline constexpr crc crc_sx12xx{16, 0x1021, 0x1d0f, false, 0xffff};
inline constexpr crc crc_cc11xx{16, 0x8005, 0xffff, false, 0};
inline constexpr crc crc_arc{16, 0x8005, 0, true, 0};
inline constexpr crc crc_32{32, 0x04c11db7, 0xffffffff, true, 0xffffffff};
inline constexpr crc crc_32c{32, 0x1edc6f41, 0xffffffff, true, 0xffffffff};

} // namespace gr::skystation::fec
