// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/code_8b10b.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::skystation::fec::code_8b10b {
namespace {

// A word has six symbols for the byte's low five bits, then four for the rest. These are the forms
// after a negative running disparity. The ninth of the four is the alternative for 7.
constexpr uint8_t sixes[] = {047, 035, 055, 061, 065, 051, 031, 070, 071, 045, 025,
                             064, 015, 054, 034, 027, 033, 043, 023, 062, 013, 052,
                             032, 072, 063, 046, 026, 066, 016, 056, 036, 053};
constexpr uint8_t fours[] = {0xb, 0x9, 0x5, 0xc, 0xd, 0xa, 0x6, 0xe, 0x7};

int disparity(unsigned part, int width) { return 2 * __builtin_popcount(part) - width; }

//! The form of a part after a positive running disparity.
unsigned opposite(unsigned part, int width)
{
    const bool has_two_forms = disparity(part, width) || part == (width == 6 ? 070 : 0xc);
    return has_two_forms ? ~part & ((1 << width) - 1) : part;
}

//! Appends the max-log LLRs of the `value_bits` that a part stands for.
template <size_t count>
void decode_part(const float* heard, const uint8_t (&forms)[count], int width, int value_bits,
                 llrs& soft)
{
    std::array<std::array<float, 2>, 5> best;
    best.fill({-INFINITY, -INFINITY});
    for (size_t n = 0; n < count; ++n) {
        const size_t value = std::min<size_t>(n, (1 << value_bits) - 1);
        const float fit = std::max(correlation(heard, forms[n], width),
                                   correlation(heard, opposite(forms[n], width), width));
        for (int bit = 0; bit < value_bits; ++bit)
            best[bit][value >> bit & 1] = std::max(best[bit][value >> bit & 1], fit);
    }
    for (int bit = value_bits; bit-- > 0;)
        soft.push_back(best[bit][1] - best[bit][0]);
}

} // namespace

bits encode(const bytes& data)
{
    bits sent;
    bool is_positive = true;
    const auto send = [&](unsigned part, int width) {
        append_bits(sent, is_positive ? opposite(part, width) : part, width);
        is_positive ^= disparity(part, width) != 0;
    };
    for (uint8_t byte : data) {
        send(sixes[byte & 0x1f], 6);
        // The usual form of 7 would make a run of five here.
        const bool would_run = sent.back() != is_positive && sent.end()[-2] != is_positive;
        send(fours[byte >> 5 == 7 && would_run ? 8 : byte >> 5], 4);
    }
    return sent;
}

llrs decode(const llrs& symbols)
{
    llrs soft;
    for (size_t n = 0; n + word_bits <= symbols.size(); n += word_bits) {
        decode_part(&symbols[n + 6], fours, 4, 3, soft);
        decode_part(&symbols[n], sixes, 6, 5, soft);
    }
    return soft;
}

size_t violations(const float* symbols, size_t words)
{
    size_t count = 0;
    int last = 0; // the latest disparity that was not zero
    for (size_t n = 0; n < words; ++n) {
        bool is_wrong = false;
        for (int width : {6, 4}) {
            const int own = disparity(static_cast<unsigned>(word_of(symbols, width)), width);
            is_wrong |= std::abs(own) > 2 || own * last > 0;
            last = own ? own : last;
            symbols += width;
        }
        count += is_wrong;
    }
    return count;
}

} // namespace gr::skystation::fec::code_8b10b
