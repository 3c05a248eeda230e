// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/packet_finder.h"

#include "framing/evidence.h"

namespace gr::skystation::framing {
namespace {

constexpr size_t checked_preamble_bits = 16;
//! With no check, only the sync word can place a frame: a preamble fits in many places. This stands
//! in for it, and lets 32 bits have one error.
constexpr double unchecked_lead_bits = 4;
constexpr size_t spare_symbols = 2 * checked_preamble_bits + line::memory_symbols;
constexpr size_t least_dropped_symbols = 8192; // at a time
constexpr size_t most_pending = 256;           // more only come from a stream of sync words
constexpr float largest_llr = 1e15f;           // its square is finite

//! Nearly every transmitter begins with alternating bits. So a sync word that begins with more of
//! them than chance gives is partly preamble, and that evidence must not count twice.
double preamble_bits_in(const search_plan::pattern& sync)
{
    constexpr double by_chance = 4;
    size_t count = 1;
    while (count < sync.size && (sync.word ^ sync.word >> 1) >> (sync.size - 1 - count) & 1)
        ++count;
    return std::max(0.0, count - by_chance);
}

} // namespace

packet_finder::packet_finder(std::shared_ptr<const search_plan> plan)
    : d_plan(std::move(plan)),
      d_decoded(d_plan->lines.size()),
      d_searches(d_plan->lanes.begin(), d_plan->lanes.end())
{
}

void packet_finder::push(const dsp::soft_run& run, std::vector<frame>& frames)
{
    if (!run.continues)
        flush(frames);
    if (run.bits.empty())
        return;
    const size_t first = d_heard.size();
    d_timeline.add(run, first);
    fec::append(d_heard, run.bits);
    std::replace_if(
        d_heard.begin() + first, d_heard.end(),
        [](float llr) { return !(std::abs(llr) < largest_llr); }, 0.f);
    for (size_t n = 0; n < d_decoded.size(); ++n)
        d_plan->lines[n].decode(d_heard, d_decoded[n]);
    for (size_t n = 0; n < d_searches.size(); ++n) {
        const size_t line = d_plan->lanes[n].line;
        for (const sync_match& match : d_searches[n].search(d_decoded[line], first))
            note(match, line);
    }
    decode_ready(false, frames);
    if (d_pending.size() > most_pending)
        d_pending.erase(d_pending.begin(), d_pending.end() - most_pending);
}

void packet_finder::note(const sync_match& match, size_t line)
{
    const size_t size = match.pattern->size;
    for (const auto& [scheme, sync_index] : match.pattern->listeners) {
        pending packet{&d_plan->schemes[scheme],
                       line,
                       sync_index,
                       match.start,
                       match.is_inverted,
                       word_evidence_bits(size, match.errors)};
        packet.preamble_bits =
            std::max(0.0, preamble_bits(packet) - preamble_bits_in(*match.pattern));
        // Where a strong code still works, a true sync word has many errors.
        if (packet.framing->weakest_snr_db < block_code_snr_db ||
            packet.sync_bits + packet.preamble_bits >= d_plan->least_lead_bits) {
            note_rivals(packet);
            d_pending.push_back(packet);
        }
    }
}

//! A Reed-Solomon code is cyclic, and CCSDS's randomiser is one of its words. So a chance match a
//! few bytes from a true sync word gives a wrong frame, which only the true word gives away.
void packet_finder::note_rivals(pending& latest)
{
    for (pending& other : d_pending) {
        const ptrdiff_t apart = std::abs(latest.start - other.start);
        if (other.framing != latest.framing || other.sync_bits == latest.sync_bits ||
            apart % (8 * latest.framing->line_code.width()))
            continue;
        pending& weaker = other.sync_bits < latest.sync_bits ? other : latest;
        weaker.to_better_match = std::min(weaker.to_better_match, apart);
    }
}

void packet_finder::push(const uint8_t* bits, size_t count, double bit_s,
                         std::vector<frame>& frames)
{
    dsp::soft_run run{llrs(count), 0, true, false, d_hard_bits * bit_s, bit_s, NAN, NAN};
    std::transform(bits, bits + count, run.bits.begin(),
                   [](uint8_t bit) { return bit & 1 ? 1 : -1; });
    d_hard_bits += count;
    push(run, frames);
}

void packet_finder::flush(std::vector<frame>& frames)
{
    decode_ready(true, frames);
    d_heard.clear();
    d_decoded.assign(d_decoded.size(), {});
    d_searches = {d_plan->lanes.begin(), d_plan->lanes.end()};
    d_timeline = {};
}

//! Counted from the packet's start. Those that were not heard are erasures.
llrs packet_finder::symbols_of(const pending& packet, ptrdiff_t first, size_t count) const
{
    const llrs& soft = d_decoded[packet.line];
    const ptrdiff_t width = packet.framing->line_code.width();
    llrs symbols(count);
    for (size_t n = 0, at = packet.start + first * width; n < count; ++n, at += width)
        if (at < soft.size())
            symbols[n] = packet.is_inverted ? -soft[at] : soft[at];
    return symbols;
}

//! Either polarity counts, since radios differ in the bit that they end on.
double packet_finder::preamble_bits(const pending& packet) const
{
    constexpr size_t count = checked_preamble_bits;
    const llrs soft = symbols_of(packet, -static_cast<ptrdiff_t>(count), count);
    const bits sent = packet.framing->preamble_of(count / 8);
    const size_t errors = __builtin_popcountll(fec::word_of(soft.data(), count) ^
                                               fec::word_of(&sent.back() + 1 - count, count));
    return std::max(0.0, word_evidence_bits(count, std::min(errors, count - errors)) - 1);
}

void packet_finder::decode_ready(bool has_ended, std::vector<frame>& frames)
{
    const auto is_done = [&](pending& packet) { return decode(packet, has_ended, frames); };
    size_t kept = 0;
    for (pending& packet : d_pending)
        if (!is_done(packet))
            d_pending[kept++] = packet;
    d_pending.resize(kept);
}

//! Returns false while the packet needs more symbols.
bool packet_finder::decode(pending& packet, bool has_ended, std::vector<frame>& frames)
{
    const ptrdiff_t held = d_heard.size(), width = packet.framing->line_code.width();
    while (has_ended || packet.end() - width < held) {
        candidate heard{symbols_of(packet, 0, packet.wanted_symbols), packet.sync_index,
                        packet.sync_bits, 0};
        reading found = packet.framing->packets->decode(heard);
        if (found.wanted_symbols > packet.wanted_symbols) {
            packet.wanted_symbols = found.wanted_symbols;
            continue;
        }
        if (!found && !found.is_repairable)
            return true;
        const auto inside = [&](ptrdiff_t at) {
            return static_cast<size_t>(std::clamp<ptrdiff_t>(at, 0, held));
        };
        const ptrdiff_t end =
            found.used_symbols ? packet.start + found.used_symbols * width : packet.end();
        if (found.checked == check::corrected && packet.to_better_match < (end - packet.start) / 4)
            return true;
        doubtful one{packet.framing, std::move(heard), packet.preamble_bits,
                     d_timeline.describe({inside(packet.start), inside(end)}), std::move(found)};
        if (!one.found || one.found.checked >= check::repaired ||
            (d_plan->is_blind && one.found.is_suspect))
            d_doubtful.push_back(std::move(one));
        else if (auto verified = frame_of(one))
            frames.push_back(std::move(*verified));
        return true;
    }
    return false;
}

std::optional<frame> packet_finder::frame_of(doubtful& packet) const
{
    const double lead_bits =
        packet.found.checked == check::unchecked ? unchecked_lead_bits : packet.preamble_bits;
    const double evidence_bits = lead_bits + packet.heard.sync_bits + packet.found.evidence_bits;
    if (!packet.found || evidence_bits < d_plan->least_evidence_bits)
        return std::nullopt;
    frame found = packet.place;
    found.data = std::move(packet.found.data);
    found.checked = packet.found.checked;
    found.repaired_bits = packet.found.repaired_bits;
    found.framing = packet.framing->name;
    found.options = std::move(packet.found.options);
    found.options.insert(packet.framing->options.begin(), packet.framing->options.end());
    return found;
}

bool packet_finder::deserves_last_try(const doubtful& packet, bool repairs,
                                      const duplicate_filter& heard) const
{
    const reading& found = packet.found;
    const bool needs_repair = found.checked != check::unchecked && !found.is_suspect;
    // Unlike framings share sync words, and a search would take one's frames for another's.
    const bool may_be_anothers = d_plan->is_blind && (!found || found.is_suspect);
    return (repairs || !needs_repair) && !heard.was_heard(packet.place) &&
           (!may_be_anothers || heard.knows(packet.framing->name));
}

void packet_finder::end_batch(size_t patterns, duplicate_filter& heard, std::vector<frame>& frames)
{
    for (doubtful& packet : d_doubtful) {
        if (!deserves_last_try(packet, patterns > 0, heard))
            continue;
        packet.heard.repair_patterns = patterns;
        if (!packet.found)
            packet.found = packet.framing->packets->decode(packet.heard);
        if (auto found = frame_of(packet); found && heard.admit(*found))
            frames.push_back(std::move(*found));
    }
    d_doubtful.clear();
    forget();
}

void packet_finder::forget()
{
    ptrdiff_t needed_from = d_heard.size() - d_plan->longest_span;
    for (const pending& packet : d_pending)
        needed_from = std::min(needed_from, packet.start);
    const ptrdiff_t dropped = needed_from - spare_symbols;
    if (dropped < ptrdiff_t{least_dropped_symbols})
        return;
    d_heard.erase(d_heard.begin(), d_heard.begin() + dropped);
    for (llrs& decoded : d_decoded)
        decoded.erase(decoded.begin(), decoded.begin() + dropped);
    for (pending& packet : d_pending)
        packet.start -= dropped;
    d_timeline.drop_front(dropped);
}

} // namespace gr::skystation::framing
