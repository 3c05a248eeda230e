// SPDX-License-Identifier: GPL-3.0-or-later
#include "pictures/jpeg_scan.h"

#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <optional>
#include <stdexcept>

namespace gr::skystation::pictures {
namespace {

constexpr int longest_code = 16, largest_value = 1023, lowest_dc = -1024;
constexpr uint8_t end_of_block = 0x00, sixteen_zeros = 0xf0;

int bit_length(int value) { return value ? 32 - __builtin_clz(std::abs(value)) : 0; }

} // namespace

class jpeg_scan::reader {
public:
    struct term {
        int zeros_before, value;
    };

    explicit reader(const fec::bytes& data) : d_data(data) {}

    //! One code word and the value that follows it.
    std::optional<term> next(const table& code)
    {
        int word = 0, first_word = 0, first_symbol = 0;
        for (int length = 1; length <= longest_code && has(1); ++length) {
            word = word << 1 | take(1);
            if (word - first_word < code.counts[length])
                return term_of(code.symbols[first_symbol + word - first_word]);
            first_symbol += code.counts[length];
            first_word = (first_word + code.counts[length]) << 1;
        }
        return std::nullopt;
    }

private:
    std::optional<term> term_of(uint8_t symbol)
    {
        const int size = symbol & 15;
        if (!has(size))
            return std::nullopt;
        const int value = take(size);
        const bool is_negative = size && !(value >> (size - 1));
        return term{symbol >> 4, is_negative ? value + 1 - (1 << size) : value};
    }

    bool has(size_t count) const { return d_place + count <= 8 * d_data.size(); }

    int take(int count)
    {
        int bits = 0;
        for (; count; --count, ++d_place)
            bits = bits << 1 | (d_data[d_place / 8] >> (7 - d_place % 8) & 1);
        return bits;
    }

    const fec::bytes& d_data;
    size_t d_place = 0;
};

jpeg_scan::jpeg_scan(const std::array<fec::bytes, 4>& tables, size_t luminance_blocks)
    : d_luminance_blocks(luminance_blocks)
{
    for (size_t n = 0; n < tables.size(); ++n) {
        const fec::bytes& given = tables[n];
        if (given.size() < longest_code ||
            std::accumulate(given.begin(), given.begin() + longest_code, size_t{longest_code}) !=
                given.size())
            throw std::invalid_argument("a Huffman table's counts do not match its symbols");
        table& made = d_tables[n];
        std::copy_n(given.begin(), longest_code, made.counts.begin() + 1);
        made.symbols.assign(given.begin() + longest_code, given.end());
        auto symbol = made.symbols.begin();
        unsigned word = 0;
        for (uint8_t length = 1; length <= longest_code; ++length, word <<= 1)
            for (int count = made.counts[length]; count; --count)
                made.words[*symbol++] = {static_cast<uint16_t>(word++), length};
    }
}

size_t jpeg_scan::component_of(size_t block_number) const
{
    const size_t place = block_number % (d_luminance_blocks + 2);
    return place < d_luminance_blocks ? 0 : place - d_luminance_blocks + 1;
}

std::vector<jpeg_scan::block> jpeg_scan::decode(const fec::bytes& data, size_t most_blocks) const
{
    std::vector<block> blocks;
    std::array<int, 3> dc{};
    reader bits(data);
    while (blocks.size() < most_blocks) {
        const size_t component = component_of(blocks.size());
        const table* code = &d_tables[component ? 2 : 0];
        const auto step = bits.next(code[0]);
        if (!step)
            break;
        dc[component] = std::clamp(dc[component] + step->value, lowest_dc, largest_value);
        block& made = blocks.emplace_back();
        made[0] = static_cast<int16_t>(dc[component]);
        for (size_t place = 1; place < made.size(); ++place) {
            const auto term = bits.next(code[1]);
            if (term && !term->zeros_before && !term->value)
                break;
            if (!term || (place += term->zeros_before) >= made.size())
                return blocks;
            made[place] = static_cast<int16_t>(term->value);
        }
    }
    return blocks;
}

jpeg_scan::coded jpeg_scan::encode(const std::vector<block>& blocks) const
{
    coded made;
    uint64_t latest_bits = 0;
    size_t bit_count = 0;
    const auto put = [&](unsigned bits, int count) {
        latest_bits = latest_bits << count | (bits & ((1u << count) - 1));
        for (bit_count += count; bit_count >= 8 * (made.data.size() + 1);)
            made.data.push_back(
                static_cast<uint8_t>(latest_bits >> (bit_count - 8 * (made.data.size() + 1))));
    };
    const auto put_symbol = [&](const table& code, int symbol) {
        put(code.words[symbol].bits, code.words[symbol].length);
    };
    const auto put_term = [&](const table& code, int zeros_before, int value) {
        put_symbol(code, zeros_before << 4 | bit_length(value));
        put(value - (value < 0), bit_length(value));
    };

    std::array<int, 3> last_dc{};
    for (size_t number = 0; number < blocks.size(); ++number) {
        const size_t component = component_of(number);
        const table* code = &d_tables[component ? 2 : 0];
        const int dc = std::clamp<int>(blocks[number][0], lowest_dc, largest_value);
        put_term(code[0], 0, dc - last_dc[component]);
        last_dc[component] = dc;
        int zeros = 0;
        for (size_t place = 1; place < blocks[number].size(); ++place) {
            const int value = std::clamp<int>(blocks[number][place], -largest_value, largest_value);
            if (!value) {
                ++zeros;
                continue;
            }
            for (; zeros >= 16; zeros -= 16)
                put_symbol(code[1], sixteen_zeros);
            put_term(code[1], zeros, value);
            zeros = 0;
        }
        if (zeros)
            put_symbol(code[1], end_of_block);
        if (component == 2)
            made.mcu_ends.push_back(bit_count);
    }
    put(0xff, static_cast<int>(-bit_count % 8));
    return made;
}

} // namespace gr::skystation::pictures
