// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/packet_finder.h"

#include "dsp/llr.h"

namespace gr::skystation::framing {
namespace {

constexpr size_t least_dropped_symbols = 8192; // at a time
constexpr size_t most_pending = 256;           // More only come from a stream of sync words.
constexpr size_t offers_per_search = 32; // A link may change its options and keep its frames' size.
constexpr double clear_snr = 6;          // Bits with such a decision SNR have under 1% of errors.
constexpr double overdue_symbols = 256;  // A detector that is so late with a packet has stopped.

} // namespace

packet_finder::packet_finder(std::shared_ptr<const search_plan> plan)
    : d_plan(std::move(plan)),
      d_decoded(d_plan->lines.size()),
      d_searches(d_plan->lanes.begin(), d_plan->lanes.end())
{
}

void packet_finder::push(const dsp::soft_run& run, findings& found)
{
    if (!run.continues)
        flush(found);
    if (run.bits.empty())
        return;
    const size_t first = d_heard.size();
    d_timeline.add(run, first);
    d_heard.resize(first + run.bits.size());
    std::transform(run.bits.begin(), run.bits.end(), d_heard.begin() + first, usable_llr);
    for (size_t n = 0; n < d_decoded.size(); ++n)
        d_plan->lines[n].decode(d_heard, d_decoded[n]);
    for (size_t n = 0; n < d_searches.size(); ++n) {
        const size_t line = d_plan->lanes[n].line;
        for (const sync_match& match : d_searches[n].search(d_decoded[line], first))
            note(match, line);
    }
    decode_ready(false, found);
    if (d_pending.size() > most_pending)
        d_pending.erase(d_pending.begin(), d_pending.end() - most_pending);
    forget();
}

void packet_finder::note(const sync_match& match, size_t line)
{
    for (const search_plan::listener& listener : match.pattern->listeners) {
        pending packet{{*d_plan, match, listener, d_decoded[line]}, line};
        if (is_worth_reading(packet)) {
            note_rivals(packet);
            d_pending.push_back(packet);
        }
    }
}

bool packet_finder::is_worth_reading(const pending& packet) const
{
    // So short a word is a line code's comma, and the codec soon sees whether that code follows.
    if (packet.sync->size < search_plan::preamble_bits)
        return true;
    if (!packet.framing->has_strong_code() || !d_plan->is_blind)
        return packet.lead_bits() >= d_plan->least_lead_bits;
    // Where a strong code still works, a true sync word has many errors, but not in clear bits.
    const llrs word = packet.symbols(d_decoded[packet.line], 0, packet.sync->size);
    return packet.sync_bits >= d_plan->sure_lead_bits ||
           dsp::decision_snr(word.data(), word.size()) < clear_snr;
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

void packet_finder::push(const uint8_t* bits, size_t count, double bit_s, findings& found)
{
    dsp::soft_run run{llrs(count), 0, true, false, d_hard_bits * bit_s, bit_s, NAN, NAN};
    std::transform(bits, bits + count, run.bits.begin(),
                   [](uint8_t bit) { return bit & 1 ? 1 : -1; });
    d_hard_bits += count;
    push(run, found);
}

void packet_finder::flush(findings& found)
{
    decode_ready(true, found);
    d_heard.clear();
    for (llrs& decoded : d_decoded)
        decoded.clear();
    for (sync_search& search : d_searches)
        search.restart();
    d_timeline = {};
}

bool packet_finder::is_reading(double time_s, double now_s) const
{
    return std::any_of(d_pending.begin(), d_pending.end(), [&](const pending& packet) {
        if (packet.lead_bits() < d_plan->sure_lead_bits)
            return false;
        const frame place =
            d_timeline.describe({inside(packet.start), static_cast<size_t>(packet.end())});
        return place.start_s < time_s && time_s < place.end_s &&
               now_s < place.end_s + overdue_symbols / place.baud;
    });
}

void packet_finder::decode_ready(bool has_ended, findings& found)
{
    for (size_t n = 0; n < d_pending.size();) {
        pending& packet = d_pending[n];
        if (const auto known = d_proofs.find(packet.framing);
            known != d_proofs.end() && packet.wanted_symbols == 1 &&
            ++known->second.offers % offers_per_search)
            packet.proven = known->second.options;
        std::optional<reading> read = packet.read(d_decoded[packet.line], has_ended);
        if (!read) {
            ++n;
            continue;
        }
        const pending done = packet;
        d_pending.erase(d_pending.begin() + n);
        const description options = read->options;
        if (const auto end = report(done, std::move(*read), found)) {
            if (!options.empty())
                d_proofs[done.framing] = {std::make_shared<description>(options)};
            // These bits are explained, so the sync words in their first half need no reading.
            const auto is_inside = [&](const pending& other) {
                return other.start >= done.start && other.start < (done.start + *end) / 2 &&
                       other.sync_bits <= done.sync_bits;
            };
            d_pending.erase(std::remove_if(d_pending.begin(), d_pending.end(), is_inside),
                            d_pending.end());
            n = 0;
        }
    }
}

std::optional<ptrdiff_t> packet_finder::report(const pending& packet, reading read,
                                               findings& found) const
{
    const ptrdiff_t held = d_heard.size(), width = packet.framing->line_code.width();
    const ptrdiff_t end =
        read.used_symbols ? packet.start + read.used_symbols * width : packet.end();
    const bool is_shifted =
        read.checked == check::corrected && packet.to_better_match < (end - packet.start) / 4;
    // Where a strong code fails, the sync word is damaged too, and a size tag has to speak for it.
    const double tag_bits = !read && packet.framing->has_strong_code() ? read.evidence_bits : 0;
    const bool is_sure = packet.lead_bits() + tag_bits >= d_plan->sure_lead_bits;
    if (is_shifted || !(read || read.is_repairable || is_sure))
        return std::nullopt;
    if (!read && end - width >= held)
        read.failure = outcome::cut_short;
    finding& one = found.list.emplace_back(packet.finding_of(
        *d_plan, std::move(read), d_timeline.describe({inside(packet.start), inside(end)})));
    one.is_sure = is_sure;
    const bool is_decisive = one.result == outcome::passed && one.heard.checked < check::repaired &&
                             one.heard.check_bits >= decisive_check_bits;
    if (found.wants_symbols || one.is_repairable)
        attach_symbols(packet, end, one);
    return is_decisive ? std::optional(end) : std::nullopt;
}

size_t packet_finder::inside(ptrdiff_t at) const
{
    return std::clamp<ptrdiff_t>(at, 0, d_heard.size());
}

void packet_finder::attach_symbols(const pending& packet, ptrdiff_t end, finding& one) const
{
    // Symbols from before the signal's start are erasures.
    const ptrdiff_t from = packet.start - packet_reader::lead_symbols;
    one.first = packet_reader::lead_symbols;
    one.symbols.resize(inside(from) - from);
    one.symbols.insert(one.symbols.end(), d_heard.begin() + inside(from),
                       d_heard.begin() + inside(end));
    one.rules = packet.rules(d_plan);
}

void packet_finder::forget()
{
    ptrdiff_t needed_from = d_heard.size() - d_plan->longest_span;
    for (const pending& packet : d_pending)
        needed_from = std::min(needed_from, packet.start);
    const ptrdiff_t dropped = needed_from - packet_reader::lead_symbols;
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
