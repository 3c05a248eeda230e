// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/hdlc.h"

#include "dsp/vectorised.h"
#include "fec/crc.h"

#include <algorithm>

namespace gr::skystation::framing {
namespace {

constexpr size_t stride_bits = bit_string::word_bits - flag_bits; // leaves room to look ahead

//! Marks each position at which five ones begin.
uint64_t five_ones(uint64_t word) { return word & word >> 1 & word >> 2 & word >> 3 & word >> 4; }

bool is_shifted_printable(uint8_t byte) { return byte % 2 == 0 && byte >= 2 * ' '; }

uint64_t slice(const float* llrs, size_t count)
{
    uint32_t word = 0;
    for (size_t n = 0; n < count; ++n)
        word |= static_cast<uint32_t>(llrs[n] > 0) << n;
    return word;
}

uint64_t slice(const uint8_t* bits, size_t count)
{
    uint64_t word = 0;
    size_t n = 0;
    for (uint64_t eight; n + 8 <= count; n += 8) {
        std::memcpy(&eight, bits + n, sizeof eight);
        // The product gathers the low bit of each byte in its top byte.
        word |= ((eight & 0x0101010101010101) * 0x0102040810204080 >> 56) << n;
    }
    for (; n < count; ++n)
        word |= static_cast<uint64_t>(bits[n] & 1) << n;
    return word;
}

template <typename Bit>
[[gnu::always_inline]] inline void append_words(fec::line_decoder& line, const Bit* bits,
                                                size_t count, bit_string& decoded)
{
    constexpr size_t width = fec::line_decoder::word_bits;
    fec::line_decoder own = line; // A copy stays in registers.
    for (; count >= width; count -= width, bits += width)
        decoded.append(own.decode(slice(bits, width), width), width);
    if (count)
        decoded.append(own.decode(slice(bits, count), count), count);
    line = own;
}

//! What each byte adds to the FCS's register, by the number of bytes that follow it.
const auto fcs_tables = [] {
    const fec::crc bare{16, fec::crc_x25.polynomial, 0, true, 0};
    std::array<std::array<uint16_t, 256>, 8> tables;
    for (size_t later = 0; later < tables.size(); ++later)
        for (size_t byte = 0; byte < 256; ++byte) {
            const uint8_t data[8] = {static_cast<uint8_t>(byte)};
            tables[later][byte] = static_cast<uint16_t>(bare(data, 1 + later));
        }
    return tables;
}();

//! This is fec::crc_x25, eight bytes at a time.
unsigned fcs_of(const uint8_t* data, size_t count)
{
    unsigned rest = fec::crc_x25.initial;
    for (; count >= 8; count -= 8, data += 8) {
        unsigned next = 0;
        for (size_t n = 2; n < 8; ++n)
            next ^= fcs_tables[7 - n][data[n]];
        rest = next ^ (fcs_tables[7][data[0] ^ (rest & 0xff)] ^ fcs_tables[6][data[1] ^ rest >> 8]);
    }
    for (; count; --count)
        rest = rest >> 8 ^ fcs_tables[0][(rest ^ *data++) & 0xff];
    return rest ^ fec::crc_x25.final_xor;
}

//! Drops the zero after every five ones, and fails where that bit is a one. Some senders leave the
//! zero out after the FCS, and the flag's own then stands in for it.
SKYSTATION_VECTORISED
bool unstuff(const bit_string& bits, bit_range range, bit_string& data)
{
    for (size_t position = range.begin; position < range.end;) {
        const uint64_t word = bits.from(position);
        const size_t count = std::min(stride_bits, range.end - position);
        const uint64_t runs = five_ones(word) & low_bits(count);
        const size_t kept = runs ? __builtin_ctzll(runs) + 5 : count;
        position += runs ? kept + 1 : kept;
        if (runs && (word >> kept & 1))
            return false;
        data.append(word, kept);
    }
    return true;
}

} // namespace

SKYSTATION_VECTORISED
void append_decoded(fec::line_decoder& line, const float* llrs, size_t count, bit_string& decoded)
{
    append_words(line, llrs, count, decoded);
}

SKYSTATION_VECTORISED
void append_decoded(fec::line_decoder& line, const uint8_t* bits, size_t count, bit_string& decoded)
{
    append_words(line, bits, count, decoded);
}

SKYSTATION_VECTORISED
std::optional<size_t> find_flag(const bit_string& bits, bit_range range)
{
    for (size_t position = range.begin; position + flag_bits <= range.end;
         position += stride_bits) {
        const uint64_t word = bits.from(position);
        const size_t starts = std::min(stride_bits, range.end - flag_bits - position + 1);
        const uint64_t flags = ~word & five_ones(word >> 1) & word >> 6 & ~word >> 7;
        if (flags & low_bits(starts))
            return position + __builtin_ctzll(flags);
    }
    return std::nullopt;
}

std::optional<bytes> read_frame(const bit_string& bits, bit_range between_flags)
{
    if (between_flags.end < between_flags.begin + min_frame_bits)
        return std::nullopt;
    thread_local bit_string data;
    data.clear();
    if (!unstuff(bits, between_flags, data) || data.size() % 8)
        return std::nullopt;
    const size_t count = data.size() / 8 - fcs_bytes;
    const uint8_t* frame = data.bytes();
    if (count < min_frame_bytes || count > max_frame_bytes ||
        fcs_of(frame, count) != (frame[count] | unsigned{frame[count + 1]} << 8))
        return std::nullopt;
    return bytes(frame, frame + count);
}

bool has_call_signs(const bytes& frame)
{
    return std::all_of(&frame[0], &frame[6], is_shifted_printable) &&
           std::all_of(&frame[7], &frame[13], is_shifted_printable);
}

bool is_call_sign_byte(uint8_t byte)
{
    const char letter = static_cast<char>(byte / 2);
    return byte % 2 == 0 &&
           (letter == ' ' || (letter >= '0' && letter <= '9') || (letter >= 'A' && letter <= 'Z'));
}

bool are_call_signs(const bit_string& bits, size_t position)
{
    size_t misfits = 0;
    for (size_t n = 0; n < 13 && misfits <= 1; ++n)
        misfits += n != 6 && !is_call_sign_byte(bits.from(position + 8 * n) & 0xff);
    return misfits <= 1;
}

bool may_be_call_sign(const bit_string& bits, size_t position)
{
    size_t misfits = 0;
    for (size_t n = 0; n < 13; ++n)
        misfits += n != 6 && !is_shifted_printable(bits.from(position + 8 * n) & 0xff);
    return misfits <= 4;
}

fec::bits stuffed(const bytes& frame)
{
    fec::bits sent;
    bytes checked = frame;
    const uint16_t check = fec::crc_x25(frame.data(), frame.size());
    checked.push_back(check & 0xff);
    checked.push_back(check >> 8);
    int ones = 0;
    for (size_t n = 0; n < 8 * checked.size(); ++n) {
        const bool bit = checked[n / 8] >> n % 8 & 1;
        sent.push_back(bit);
        ones = bit ? ones + 1 : 0;
        if (ones == 5) {
            sent.push_back(0);
            ones = 0;
        }
    }
    return sent;
}

} // namespace gr::skystation::framing
