// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/hdlc_finder.h"

#include "dsp/llr.h"

namespace gr::skystation::framing {
namespace {

constexpr size_t most_false_flags = 2;      // inside one damaged frame
constexpr size_t spare_bits = 64;           // kept ahead of the oldest flag
constexpr size_t least_dropped_bits = 1024; // at a time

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

} // namespace

void hdlc_finder::push(const dsp::soft_run& run, std::vector<frame>& frames)
{
    if (run.bits.empty() && run.continues)
        return;
    if (!run.continues) {
        d_flags.clear();
        d_searched = d_decoded.size();
    }
    if (!run.bits.empty())
        d_timeline.add(run, d_decoded.size());
    for (float bit : run.bits)
        d_llrs.push_back(std::isfinite(bit) ? bit : 0);
    decode(run.bits.data(), run.bits.size(), frames);
}

void hdlc_finder::push(const uint8_t* bits, size_t count, double bit_s, std::vector<frame>& frames)
{
    if (d_timeline.empty())
        d_timeline.add({{}, 0, true, false, 0, bit_s, NAN, NAN}, 0);
    decode(bits, count, frames);
}

template <typename Bit>
void hdlc_finder::decode(const Bit* bits, size_t count, std::vector<frame>& frames)
{
    for (size_t n = 0; n < count; n += fec::line_decoder::word_bits) {
        const size_t width = std::min(fec::line_decoder::word_bits, count - n);
        d_decoded.append(d_line.decode(slice(bits + n, width), width), width);
    }
    const size_t end = d_decoded.size();
    while (const auto position = find_flag(d_decoded, {d_searched, end})) {
        close_at(*position, frames);
        d_searched = *position + flag_bits - 1; // flags may share a zero
    }
    d_searched = std::max(d_searched, end - std::min(end, flag_bits - 1));
}

void hdlc_finder::close_at(size_t position, std::vector<frame>& frames)
{
    bool is_certain = false;
    if (!d_flags.empty()) {
        const bit_range bits{d_flags.back().position + flag_bits, position};
        is_certain = bits.end <= bits.begin;
        if (auto data = read_frame(d_decoded, bits)) {
            is_certain =
                d_llrs.empty() || has_call_signs(*data) || decision_snr(bits) > snr_of_a_signal;
            if (is_certain)
                frames.emplace_back(d_timeline.describe(bits)).data = std::move(*data);
        } else if (!is_certain && !d_llrs.empty()) {
            note_suspects(position);
        }
    }
    if (is_certain)
        d_flags.clear();
    else if (d_flags.size() > most_false_flags)
        d_flags.erase(d_flags.begin());
    d_flags.push_back({position, is_certain});
}

void hdlc_finder::note_suspects(size_t closing)
{
    for (size_t n = d_flags.size(); n-- > 0;) {
        const size_t opening = d_flags[n].position, length = closing - opening;
        if (length < min_frame_bits || length > max_frame_bits)
            continue;
        // A clear signal of another protocol is full of chance flags.
        if (!d_flags[n].is_certain && !may_be_call_sign(d_decoded, opening + flag_bits))
            continue;
        suspect where{{opening, closing + flag_bits}, {}, d_flags[n].is_certain};
        if (n + 1 < d_flags.size())
            where.must_hold = {d_flags[n + 1].position, d_flags.back().position + 1};
        else
            where.must_hold = {opening + length / 2, opening + length / 2};
        d_suspects.push_back(where);
    }
}

std::optional<frame> hdlc_finder::repair(const suspect& where, size_t patterns)
{
    auto mended = chase_decode(d_decoded, d_llrs.data(), where, d_line.error_spread(), patterns);
    if (!mended || !(where.opens_for_certain || has_call_signs(mended->data)))
        return std::nullopt;
    frame found = d_timeline.describe(mended->bits);
    found.data = std::move(mended->data);
    found.checked = check::repaired;
    found.repaired_bits = mended->flipped_bits;
    return found;
}

double hdlc_finder::decision_snr(bit_range bits) const
{
    return dsp::decision_snr(&d_llrs[bits.begin], bits.end - bits.begin);
}

void hdlc_finder::end_batch(size_t patterns, duplicate_filter& heard, std::vector<frame>& frames)
{
    for (const suspect& where : d_suspects)
        if (patterns && decision_snr(where.bits) >= snr_worth_repair &&
            !heard.was_heard(d_timeline.describe(where.bits)))
            if (auto mended = repair(where, patterns); mended && heard.admit(*mended))
                frames.push_back(std::move(*mended));
    d_suspects.clear();
    forget();
}

void hdlc_finder::forget()
{
    while (!d_flags.empty() && d_flags.front().position + max_frame_bits + spare_bits < d_searched)
        d_flags.erase(d_flags.begin());
    const size_t needed_from = d_flags.empty() ? d_searched : d_flags.front().position;
    if (needed_from < spare_bits + least_dropped_bits)
        return;
    const size_t dropped = (needed_from - spare_bits) / 8 * 8;
    d_decoded.drop_front_bytes(dropped / 8);
    d_llrs.erase(d_llrs.begin(), d_llrs.begin() + std::min(dropped, d_llrs.size()));
    d_searched -= dropped;
    for (flag& kept : d_flags)
        kept.position -= dropped;
    d_timeline.drop_front(dropped);
}

} // namespace gr::skystation::framing
