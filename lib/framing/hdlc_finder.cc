// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/hdlc_finder.h"

#include "dsp/llr.h"
#include "framing/chase.h"
#include "framing/hdlc_checker.h"

namespace gr::skystation::framing {
namespace {

constexpr size_t most_false_flags = 2;      // inside one damaged frame
constexpr size_t lead_bits = 64;            // A soft frame has these before its first bit.
constexpr size_t least_dropped_bits = 1024; // at a time

//! Whether three flags come before this place, or six with some errors. Random bits do that about
//! once in a million.
bool follows_flags(const bit_string& bits, size_t position)
{
    const auto errors = [&](size_t count) {
        return position < count
                   ? count
                   : __builtin_popcountll((bits.from(position - count) ^ 0x7e7e7e7e7e7e) &
                                          low_bits(count));
    };
    return errors(3 * flag_bits) == 0 || errors(6 * flag_bits) <= 8;
}

} // namespace

hdlc_finder::hdlc_finder(hdlc_kind kind)
    : d_kind(kind), d_rules(std::make_shared<hdlc_checker>(kind)), d_line(kind.is_scrambled)
{
}

void hdlc_finder::push(const dsp::soft_run& run, findings& found)
{
    if (!run.continues)
        flush(found);
    if (run.bits.empty())
        return;
    d_is_soft = true;
    d_timeline.add(run, d_decoded.size());
    d_llrs.resize(d_llrs.size() + run.bits.size());
    std::transform(run.bits.begin(), run.bits.end(), d_llrs.end() - run.bits.size(), usable_llr);
    decode(run.bits.data(), run.bits.size(), found);
}

void hdlc_finder::push(const uint8_t* bits, size_t count, double bit_s, findings& found)
{
    if (d_timeline.empty())
        d_timeline.add({{}, 0, true, false, 0, bit_s, NAN, NAN}, 0);
    if (found.wants_symbols) {
        d_llrs.resize(d_decoded.size());
        std::transform(bits, bits + count, std::back_inserter(d_llrs),
                       [](uint8_t bit) { return bit & 1 ? 1 : -1; });
    }
    decode(bits, count, found);
}

void hdlc_finder::flush(findings& found)
{
    drop_flags(d_flags.size(), d_decoded.size(), found);
    d_searched = d_decoded.size();
}

template <typename Bit>
void hdlc_finder::decode(const Bit* bits, size_t count, findings& found)
{
    append_decoded(d_line, bits, count, d_decoded);
    const size_t end = d_decoded.size();
    while (const auto position = find_flag(d_decoded, {d_searched, end})) {
        close_at(*position, found);
        d_searched = *position + flag_bits - 1; // Flags may share a zero.
    }
    d_searched = std::max(d_searched, end - std::min(end, flag_bits - 1));
    forget(found);
}

void hdlc_finder::close_at(size_t position, findings& found)
{
    flag latest{position, false};
    if (!d_flags.empty()) {
        const flag last = d_flags.back();
        const bit_range bits{last.position + flag_bits, position};
        if (bits.end <= bits.begin) {
            latest.is_certain = true;
        } else if (auto data = read_frame(d_decoded, bits)) {
            if (!d_is_soft || has_call_signs(*data) || decision_snr(bits) > snr_of_a_signal) {
                latest.is_certain = true;
                d_flags.pop_back();
                drop_flags(d_flags.size(), last.position, found);
                frame& heard = add(bits, outcome::passed, found).heard;
                heard.check_bits = check_bits_of(*data);
                heard.data = std::move(*data);
            }
        } else if (d_is_soft) {
            note_suspects(position, found);
        }
        if (latest.is_certain)
            drop_flags(d_flags.size(), last.position, found);
        else if (d_flags.size() > most_false_flags)
            drop_flags(1, position, found);
    }
    d_flags.push_back(latest);
}

//! A damaged frame may have begun at any of the latest flags, since errors make false ones.
void hdlc_finder::note_suspects(size_t closing, findings& found) const
{
    for (auto opening = d_flags.rbegin(); opening != d_flags.rend(); ++opening) {
        const bit_range bits{opening->position + flag_bits, closing};
        if (bits.end + flag_bits < bits.begin + min_frame_bits ||
            bits.end > bits.begin + max_frame_bits)
            continue;
        // A clear signal of another protocol is full of chance flags.
        if (!(opening->is_certain || may_be_call_sign(d_decoded, bits.begin)) ||
            decision_snr(bits) < snr_worth_repair)
            continue;
        finding& suspect = add(bits, outcome::bad_crc, found);
        suspect.is_sure = false; // A failure is told once its end is known.
        suspect.is_repairable = true;
        attach_symbols(bits, suspect);
    }
}

//! No frame began at the first `count` flags. Tells of one that surely should have, up to `end`.
void hdlc_finder::drop_flags(size_t count, size_t end, findings& found)
{
    const auto dropped = d_flags.begin() + count;
    const auto opening = std::find_if(d_flags.begin(), dropped, [&](const flag& one) {
        const size_t begin = one.position + flag_bits;
        if (begin + min_frame_bits > end)
            return false;
        // The flags of a burst's tail are followed by noise, and those of a preamble by a signal.
        const bool is_signal =
            follows_flags(d_decoded, one.position) &&
            (d_is_soft ? decision_snr({begin, begin + min_frame_bits}) >= snr_worth_repair
                       : may_be_call_sign(d_decoded, begin));
        return is_signal || are_call_signs(d_decoded, begin);
    });
    if (opening != dropped) {
        const bool is_closed = opening + 1 != d_flags.end() || end < d_decoded.size();
        add({opening->position + flag_bits, end}, is_closed ? outcome::bad_crc : outcome::cut_short,
            found);
    }
    d_flags.erase(d_flags.begin(), dropped);
}

finding& hdlc_finder::add(bit_range bits, outcome result, findings& found) const
{
    finding& one = found.list.emplace_back();
    one.heard = d_timeline.describe(bits);
    one.heard.framing = d_kind.name;
    one.result = result;
    one.is_guess = d_kind.is_guess;
    if (found.wants_symbols)
        attach_symbols(bits, one);
    return one;
}

void hdlc_finder::attach_symbols(bit_range bits, finding& one) const
{
    one.first = std::min(bits.begin, lead_bits);
    one.symbols.assign(d_llrs.begin() + std::min(bits.begin - one.first, d_llrs.size()),
                       d_llrs.begin() + std::min(bits.end + flag_bits, d_llrs.size()));
    one.rules = d_rules;
}

double hdlc_finder::decision_snr(bit_range bits) const
{
    return dsp::decision_snr(&d_llrs[bits.begin], bits.end - bits.begin);
}

void hdlc_finder::forget(findings& found)
{
    while (!d_flags.empty() && d_flags.front().position + max_frame_bits + lead_bits < d_searched)
        drop_flags(1, d_flags.back().position, found);
    const size_t needed_from = d_flags.empty() ? d_searched : d_flags.front().position;
    if (needed_from < lead_bits + least_dropped_bits)
        return;
    const size_t dropped = (needed_from - lead_bits) / 8 * 8;
    d_decoded.drop_front_bytes(dropped / 8);
    d_llrs.erase(d_llrs.begin(), d_llrs.begin() + std::min(dropped, d_llrs.size()));
    d_searched -= dropped;
    for (flag& kept : d_flags)
        kept.position -= dropped;
    d_timeline.drop_front(dropped);
}

} // namespace gr::skystation::framing
