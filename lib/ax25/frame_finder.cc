// SPDX-License-Identifier: GPL-3.0-or-later
#include "ax25/frame_finder.h"

namespace gr::skystation::ax25 {
namespace {

constexpr size_t most_false_flags = 2;      // inside one damaged frame
constexpr size_t spare_bits = 64;           // kept ahead of the oldest flag
constexpr size_t least_dropped_bits = 1024; // at a time

// Noise has a clarity of 1.75. BPSK that a few flips can mend has over 4.
constexpr double clarity_of_a_signal = 2.5;
constexpr double clarity_worth_repair = 3.0;

uint64_t slice(const float* soft, size_t count)
{
    uint32_t word = 0;
    for (size_t n = 0; n < count; ++n)
        word |= static_cast<uint32_t>(soft[n] > 0) << n;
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

void frame_finder::push(const dsp::soft_run& run, std::vector<frame>& frames)
{
    if (run.bits.empty() && run.continues)
        return;
    if (!run.continues) {
        d_flags.clear();
        d_searched = d_decoded.size();
    }
    if (!run.bits.empty())
        d_stretches.push_back({static_cast<ptrdiff_t>(d_decoded.size()), run.start_s, run.bit_s,
                               run.snr_db, run.freq_hz});
    for (float bit : run.bits)
        d_soft.push_back(std::isfinite(bit) ? bit : 0);
    decode(run.bits.data(), run.bits.size(), frames);
}

void frame_finder::push(const uint8_t* bits, size_t count, double bit_s, std::vector<frame>& frames)
{
    if (d_stretches.empty())
        d_stretches.push_back({0, 0, bit_s, NAN, NAN});
    decode(bits, count, frames);
}

template <typename Bit>
void frame_finder::decode(const Bit* bits, size_t count, std::vector<frame>& frames)
{
    for (size_t n = 0; n < count; n += line_decoder::word_bits) {
        const size_t width = std::min(line_decoder::word_bits, count - n);
        d_decoded.append(d_line.decode(slice(bits + n, width), width), width);
    }
    const size_t end = d_decoded.size();
    while (const auto position = find_flag(d_decoded, {d_searched, end})) {
        close_at(*position, frames);
        d_searched = *position + flag_bits - 1; // flags may share a zero
    }
    d_searched = std::max(d_searched, end - std::min(end, flag_bits - 1));
}

void frame_finder::close_at(size_t position, std::vector<frame>& frames)
{
    bool is_certain = false;
    if (!d_flags.empty()) {
        const bit_range bits{d_flags.back().position + flag_bits, position};
        is_certain = bits.end <= bits.begin;
        if (auto data = read_frame(d_decoded, bits)) {
            is_certain =
                d_soft.empty() || has_call_signs(*data) || clarity_of(bits) > clarity_of_a_signal;
            if (is_certain)
                frames.emplace_back(describe(bits)).data = std::move(*data);
        } else if (!is_certain && !d_soft.empty()) {
            note_suspects(position);
        }
    }
    if (is_certain)
        d_flags.clear();
    else if (d_flags.size() > most_false_flags)
        d_flags.erase(d_flags.begin());
    d_flags.push_back({position, is_certain});
}

void frame_finder::note_suspects(size_t closing)
{
    for (size_t n = d_flags.size(); n-- > 0;) {
        const size_t opening = d_flags[n].position, length = closing - opening;
        if (length < min_frame_bits || length > max_frame_bits)
            continue;
        suspect where{{opening, closing + flag_bits}, {}, d_flags[n].is_certain};
        if (n + 1 < d_flags.size())
            where.must_hold = {d_flags[n + 1].position, d_flags.back().position + 1};
        else
            where.must_hold = {opening + length / 2, opening + length / 2};
        d_suspects.push_back(where);
    }
}

std::optional<frame> frame_finder::repair(const suspect& where, size_t patterns)
{
    if (clarity_of(where.bits) < clarity_worth_repair)
        return std::nullopt;
    auto mended = ax25::repair(d_decoded, d_soft.data(), where, d_line.error_spread(), patterns);
    // A clear signal of another protocol is full of chance flags: ask for a second sign of AX.25.
    if (!mended || !(where.opens_for_certain || has_call_signs(mended->data)))
        return std::nullopt;
    frame found = describe(mended->bits);
    found.data = std::move(mended->data);
    found.repaired_bits = mended->flipped_bits;
    return found;
}

frame frame_finder::describe(bit_range bits) const
{
    const auto stretch_at = [&](size_t bit) {
        const auto after = std::partition_point(
            d_stretches.begin() + 1, d_stretches.end(),
            [&](const stretch& other) { return other.first_bit <= static_cast<ptrdiff_t>(bit); });
        return after - 1;
    };
    const auto time_s = [&](size_t bit) {
        const auto at = stretch_at(bit);
        return at->start_s + (static_cast<ptrdiff_t>(bit) - at->first_bit) * at->bit_s;
    };
    // The first and last stretches may be partly noise; leave them out where there are others.
    auto first = stretch_at(bits.begin), last = stretch_at(bits.end);
    if (last - first >= 2)
        ++first, --last;
    frame found{{}, time_s(bits.begin), time_s(bits.end), 1 / first->bit_s, 0, 0, 0};
    for (auto at = first; at <= last; ++at) {
        found.snr_db += at->snr_db / (last - first + 1);
        found.freq_hz += at->freq_hz / (last - first + 1);
    }
    return found;
}

double frame_finder::clarity_of(bit_range bits) const
{
    return clarity(&d_soft[bits.begin], bits.end - bits.begin);
}

void frame_finder::settle()
{
    d_suspects.clear();
    while (!d_flags.empty() && d_flags.front().position + max_frame_bits + spare_bits < d_searched)
        d_flags.erase(d_flags.begin());
    const size_t needed_from = d_flags.empty() ? d_searched : d_flags.front().position;
    if (needed_from < spare_bits + least_dropped_bits)
        return;
    const size_t dropped = (needed_from - spare_bits) / 8 * 8;
    d_decoded.drop_front_bytes(dropped / 8);
    d_soft.erase(d_soft.begin(), d_soft.begin() + std::min(dropped, d_soft.size()));
    d_searched -= dropped;
    for (flag& kept : d_flags)
        kept.position -= dropped;
    for (stretch& kept : d_stretches)
        kept.first_bit -= static_cast<ptrdiff_t>(dropped);
    while (d_stretches.size() > 1 && d_stretches[1].first_bit <= 0)
        d_stretches.pop_front();
}

} // namespace gr::skystation::ax25
