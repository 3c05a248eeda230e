// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/lora/format.h"

#include "fec/crc.h"

#include <algorithm>

namespace gr::skystation::lora {
namespace {

nibbles header_of(size_t length, const settings& sent)
{
    const unsigned fields = length << 4 | sent.parity_bits << 1 | sent.has_crc;
    unsigned check = 0;
    for (unsigned mask : {0xf00, 0x8e1, 0x49a, 0x257, 0x12f})
        check = check << 1 | __builtin_parity(fields & mask);
    nibbles header;
    for (unsigned part : {fields >> 8, fields >> 4, fields, check >> 4, check})
        header.push_back(part & 15);
    return header;
}

bytes whitened(bytes data)
{
    uint8_t mask = 0xff;
    for (uint8_t& byte : data) {
        byte ^= mask;
        mask = mask << 1 | __builtin_parity(mask & 0xb8);
    }
    return data;
}

//! The last two bytes are only added to the CRC of the others.
unsigned crc_of(const bytes& payload)
{
    const size_t covered = payload.size() - std::min<size_t>(payload.size(), 2);
    unsigned last = 0;
    for (size_t n = covered; n < payload.size(); ++n)
        last = last << 8 | payload[n];
    return fec::crc_xmodem(payload.data(), covered) ^ last;
}

} // namespace

size_t settings::later_blocks(size_t payload_bytes) const
{
    const int count = (implicit_bytes ? 0 : header_nibbles) + 2 * payload_bytes + 4 * has_crc;
    return (std::max(count - first_rows(), 0) + later_rows() - 1) / later_rows();
}

unsigned code_mask(int parity_bits, int column)
{
    constexpr unsigned hamming[] = {1, 2, 4, 8, 0b0111, 0b1110, 0b1011, 0b1101};
    return parity_bits == 1 && column == 4 ? 0b1111 : hamming[column];
}

int shift_of(unsigned bits, int column, int rows, int spreading)
{
    // The interleaver reads the words diagonally, and the running sum undoes a Gray code.
    unsigned value = 0;
    for (int row = 0, word = column % rows; row < rows; ++row) {
        word = (word ? word : rows) - 1;
        value = value << 1 | ((value ^ bits >> word) & 1);
    }
    return ((value << (spreading - rows)) + 1) & ((1 << spreading) - 1);
}

std::vector<int> encode(const bytes& payload, const settings& sent)
{
    bytes body = whitened(payload);
    if (const unsigned crc = crc_of(payload); sent.has_crc)
        body.insert(body.end(), {uint8_t(crc), uint8_t(crc >> 8)});
    nibbles all = sent.implicit_bytes ? nibbles() : header_of(payload.size(), sent);
    for (uint8_t byte : body)
        all.insert(all.end(), {uint8_t(byte & 15), uint8_t(byte >> 4)});
    all.resize(sent.first_rows() + sent.later_blocks(payload.size()) * sent.later_rows());

    std::vector<int> shifts(sent.has_short_layout() ? 2 : 0, 1);
    for (size_t first = 0; first < all.size();) {
        const int rows = first ? sent.later_rows() : sent.first_rows();
        const int parity_bits = first ? sent.parity_bits : 4;
        for (int column = 0; column < 4 + parity_bits; ++column) {
            unsigned bits = 0;
            for (int row = 0; row < rows; ++row)
                bits |= __builtin_parity(all[first + row] & code_mask(parity_bits, column)) << row;
            shifts.push_back(shift_of(bits, column, rows, sent.spreading));
        }
        first += rows;
    }
    return shifts;
}

std::optional<size_t> read_header(const nibbles& first, settings& heard)
{
    settings said = heard;
    const size_t length = first[0] << 4 | first[1];
    said.parity_bits = first[2] >> 1;
    said.has_crc = first[2] & 1;
    const nibbles right = header_of(length, said);
    if (length == 0 || said.parity_bits < 1 || said.parity_bits > 4 ||
        !std::equal(right.begin(), right.end(), first.begin()))
        return {};
    heard = said;
    return length;
}

std::optional<bytes> read_payload(const nibbles& all, size_t length, const settings& heard)
{
    const uint8_t* body = &all[heard.implicit_bytes ? 0 : header_nibbles];
    const auto byte_at = [&](size_t n) { return unsigned(body[2 * n] | body[2 * n + 1] << 4); };
    bytes payload(length);
    for (size_t n = 0; n < length; ++n)
        payload[n] = byte_at(n);
    payload = whitened(std::move(payload));
    if (heard.has_crc && crc_of(payload) != (byte_at(length) | byte_at(length + 1) << 8))
        return {};
    return payload;
}

} // namespace gr::skystation::lora
