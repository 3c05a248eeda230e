// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <cstring>
#include <vector>

namespace gr::skystation::framing {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "bit_string reads bytes as words");

//! A word whose lowest `count` bits are set; `count` is below 64.
constexpr uint64_t low_bits(size_t count) { return (uint64_t{1} << count) - 1; }

//! The bits from `begin` up to, but without, `end`.
struct bit_range {
    size_t begin, end;
};

//! Bits packed in the order of the air, lowest first, so that they can be searched a word at a
//! time.
class bit_string {
public:
    //! The most that append() takes, and the least that from() gives.
    static constexpr size_t word_bits = 56;

    size_t size() const { return d_size; }
    const uint8_t* bytes() const { return d_bytes.data(); }
    void clear() { d_size = 0; }

    //! Adds the lowest `count` bits.
    void append(uint64_t bits, size_t count)
    {
        const size_t byte = d_size / 8, used = d_size % 8;
        if (d_bytes.size() < byte + 2 * sizeof bits)
            d_bytes.resize(2 * (byte + sizeof bits));
        const uint64_t word = (d_bytes[byte] & low_bits(used)) | (bits & low_bits(count)) << used;
        std::memcpy(&d_bytes[byte], &word, sizeof word);
        d_size += count;
    }

    //! The bits from `position` on. Those past the end are arbitrary.
    uint64_t from(size_t position) const
    {
        uint64_t word;
        std::memcpy(&word, &d_bytes[position / 8], sizeof word);
        return word >> position % 8;
    }

    void flip(size_t position) { d_bytes[position / 8] ^= 1 << position % 8; }

    void drop_front_bytes(size_t count)
    {
        d_bytes.erase(d_bytes.begin(), d_bytes.begin() + count);
        d_size -= 8 * count;
    }

private:
    std::vector<uint8_t> d_bytes;
    size_t d_size = 0;
};

} // namespace gr::skystation::framing
