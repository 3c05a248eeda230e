// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/hdlc_checker.h"

#include "framing/chase.h"

namespace gr::skystation::framing {
namespace {

struct framed {
    bytes data;
    bit_range bits;
};

//! The first frame between any two neighbouring flags.
std::optional<framed> frame_in(const bit_string& decoded, size_t from)
{
    for (auto opening = find_flag(decoded, {from, decoded.size()}); opening;) {
        const auto closing = find_flag(decoded, {*opening + flag_bits - 1, decoded.size()});
        if (!closing)
            break;
        const bit_range bits{*opening + flag_bits, *closing};
        if (auto data = read_frame(decoded, bits))
            return framed{std::move(*data), bits};
        opening = closing;
    }
    return std::nullopt;
}

void invert(bit_string& decoded, size_t origin, const std::vector<size_t>& errors, uint64_t spread)
{
    for (size_t error : errors)
        for (uint64_t rest = spread; rest; rest &= rest - 1)
            if (const size_t position = origin + error + __builtin_ctzll(rest);
                position < decoded.size())
                decoded.flip(position);
}

} // namespace

std::optional<finding> hdlc_checker::check(const soft_frame& soft, size_t repair_patterns) const
{
    fec::line_decoder line(d_kind.is_scrambled);
    bit_string decoded;
    append_decoded(line, soft.symbols.data(), soft.symbols.size(), decoded);
    const size_t opening = soft.first - std::min(soft.first, flag_bits);
    const bool follows_a_flag =
        opening >= flag_bits && find_flag(decoded, {opening - flag_bits, opening + 1});

    // The descrambler carries an error forward, even over an opening flag that it leaves whole.
    const size_t origin = opening - std::min(opening, fec::line_decoder::memory_bits);
    auto patterns =
        test_patterns(soft.symbols.data() + origin, decoded.size() - origin, repair_patterns);
    patterns.emplace(patterns.begin());
    for (const auto& errors : patterns) {
        invert(decoded, origin, errors, line.error_spread());
        std::optional<framed> mended = frame_in(decoded, opening);
        invert(decoded, origin, errors, line.error_spread());
        if (!mended)
            continue;
        const bool is_addressed = has_call_signs(mended->data);
        if (!errors.empty() && !is_addressed && !follows_a_flag)
            continue;
        finding found{{soft.heard}};
        found.is_guess = d_kind.is_guess;
        found.needs_proof = d_kind.is_guess && !errors.empty() && !is_addressed;
        frame& heard = found.heard;
        heard.start_s += (double(mended->bits.begin) - soft.first) / heard.baud;
        heard.end_s = heard.start_s + (mended->bits.end - mended->bits.begin) / heard.baud;
        heard.check_bits =
            check_bits_of(mended->data) - (errors.empty() ? 0 : std::log2(patterns.size()));
        heard.data = std::move(mended->data);
        heard.checked = errors.empty() ? check::clean : check::repaired;
        heard.repaired_bits = errors.size();
        return found;
    }
    return std::nullopt;
}

} // namespace gr::skystation::framing
