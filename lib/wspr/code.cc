// SPDX-License-Identifier: GPL-3.0-or-later
#include "wspr/code.h"

namespace gr::skystation::wspr {

const per_symbol<uint8_t>& interleaver()
{
    static const auto places = [] {
        per_symbol<uint8_t> mirrored_counts{};
        for (size_t count = 0, found = 0; found < symbol_count; ++count) {
            size_t mirrored = 0;
            for (int bit = 0; bit < 8; ++bit)
                mirrored |= (count >> bit & 1) << (7 - bit);
            if (mirrored < symbol_count)
                mirrored_counts[found++] = static_cast<uint8_t>(mirrored);
        }
        return mirrored_counts;
    }();
    return places;
}

codeword encode(payload bits)
{
    const auto& places = interleaver();
    codeword word{};
    uint32_t inputs = 0;
    for (size_t step = 0; step < symbol_count / 2; ++step) {
        inputs = inputs << 1 | (step < payload_bits && bits >> (payload_bits - 1 - step) & 1);
        const int pair = code_bits(inputs);
        word[places[2 * step]] = static_cast<uint8_t>(pair >> 1);
        word[places[2 * step + 1]] = pair & 1;
    }
    return word;
}

per_symbol<uint8_t> channel_symbols(payload bits)
{
    auto symbols = encode(bits);
    for (size_t k = 0; k < symbol_count; ++k)
        symbols[k] = static_cast<uint8_t>(tone_of(k, symbols[k]));
    return symbols;
}

} // namespace gr::skystation::wspr
