// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/hdlc.h"

#include "fec/crc.h"

#include <algorithm>

namespace gr::skystation::framing {
namespace {

constexpr size_t stride_bits = bit_string::word_bits - flag_bits; // leaves room to look ahead

//! Marks each position at which five ones begin.
uint64_t five_ones(uint64_t word) { return word & word >> 1 & word >> 2 & word >> 3 & word >> 4; }

bool is_shifted_printable(uint8_t byte) { return byte % 2 == 0 && byte >= 2 * ' '; }

//! Drops the zero after every five ones. Fails where that bit is a one, or is missing.
bool unstuff(const bit_string& bits, bit_range range, bit_string& data)
{
    for (size_t position = range.begin; position < range.end;) {
        const uint64_t word = bits.from(position);
        const size_t count = std::min(stride_bits, range.end - position);
        const uint64_t runs = five_ones(word) & low_bits(count);
        const size_t kept = runs ? __builtin_ctzll(runs) + 5 : count;
        position += runs ? kept + 1 : kept;
        if (runs && (position > range.end || (word >> kept & 1)))
            return false;
        data.append(word, kept);
    }
    return true;
}

} // namespace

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
        fec::crc_x25(frame, count) != (frame[count] | unsigned{frame[count + 1]} << 8))
        return std::nullopt;
    return bytes(frame, frame + count);
}

bool has_call_signs(const bytes& frame)
{
    return std::all_of(&frame[0], &frame[6], is_shifted_printable) &&
           std::all_of(&frame[7], &frame[13], is_shifted_printable);
}

bool may_be_call_sign(const bit_string& bits, size_t position)
{
    const uint64_t word = bits.from(position);
    size_t misfits = 0;
    for (size_t n = 0; n < 6; ++n)
        misfits += !is_shifted_printable(word >> 8 * n & 0xff);
    return misfits <= 2;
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
