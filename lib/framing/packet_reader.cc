// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/packet_reader.h"

#include "framing/evidence.h"

namespace gr::skystation::framing {
namespace {

//! With no check, only the sync word can place a frame: a preamble fits in many places. This stands
//! in for it, and lets 32 bits have one error.
constexpr double unchecked_lead_bits = 4;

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

class packet_checker : public checker {
public:
    packet_checker(std::shared_ptr<const search_plan> plan, const packet_reader& packet)
        : d_plan(std::move(plan)), d_sync(*packet.sync), d_listener(packet.listener)
    {
    }

    std::optional<finding> check(const soft_frame& soft, size_t repair_patterns) const override
    {
        const scheme& framing = d_plan->schemes[d_listener.scheme];
        llrs decoded;
        framing.line_code.decode(soft.symbols, decoded);
        const sync_match match = match_at(decoded, soft.first, d_sync);
        packet_reader packet(*d_plan, match, d_listener, decoded);
        finding found =
            packet.finding_of(*d_plan, *packet.read(decoded, true, repair_patterns), soft.heard);
        return found.result == outcome::passed ? std::optional(std::move(found)) : std::nullopt;
    }

private:
    std::shared_ptr<const search_plan> d_plan;
    const search_plan::pattern& d_sync;
    search_plan::listener d_listener;
};

} // namespace

packet_reader::packet_reader(const search_plan& plan, const sync_match& match,
                             const search_plan::listener& listener, const llrs& decoded)
    : framing(&plan.schemes[listener.scheme]),
      sync(match.pattern),
      listener(listener),
      start(match.start),
      is_inverted(match.is_inverted),
      sync_bits(word_evidence_bits(sync->size, match.errors)),
      preamble_bits(std::max(0.0, preamble_evidence(plan, decoded) - preamble_bits_in(*sync)))
{
}

//! They are counted from the packet's start. Those that were not heard are erasures.
llrs packet_reader::symbols(const llrs& decoded, ptrdiff_t first, size_t count) const
{
    const ptrdiff_t width = framing->line_code.width();
    const float sign = is_inverted ? -1 : 1;
    llrs taken(count);
    for (size_t n = 0, at = start + first * width; n < count; ++n, at += width)
        if (at < decoded.size())
            taken[n] = sign * decoded[at];
    return taken;
}

//! Either polarity counts, since radios differ in the bit that they end on.
double packet_reader::preamble_evidence(const search_plan& plan, const llrs& decoded) const
{
    constexpr size_t count = search_plan::preamble_bits;
    const llrs soft = symbols(decoded, -static_cast<ptrdiff_t>(count), count);
    const size_t errors =
        __builtin_popcountll(fec::word_of(soft.data(), count) ^ plan.preambles[listener.scheme]);
    return std::max(0.0, word_evidence_bits(count, std::min(errors, count - errors)) - 1);
}

std::optional<reading> packet_reader::read(const llrs& decoded, bool has_ended,
                                           size_t repair_patterns)
{
    const ptrdiff_t held = decoded.size(), width = framing->line_code.width();
    while (has_ended || end() - width < held) {
        reading read =
            framing->packets->decode({symbols(decoded, 0, wanted_symbols), listener.sync_index,
                                      sync_bits, repair_patterns, proven.get()});
        if (read.wanted_symbols <= wanted_symbols)
            return read;
        wanted_symbols = read.wanted_symbols;
    }
    return std::nullopt;
}

finding packet_reader::finding_of(const search_plan& plan, reading read, frame place) const
{
    const double evidence_bits =
        (read.checked == check::unchecked ? unchecked_lead_bits : preamble_bits) + sync_bits +
        read.evidence_bits;
    finding found{{std::move(place)}};
    found.result = !read                                      ? read.failure
                   : evidence_bits < plan.least_evidence_bits ? outcome::unproven
                                                              : outcome::passed;
    found.damaged = std::move(read.damaged);
    found.is_guess = plan.is_blind;
    found.is_repairable = read.is_repairable;
    // Unlike framings share sync words, and a search would take one's frames for another's.
    found.needs_proof = plan.is_blind && (!read || read.is_suspect);

    frame& heard = found.heard;
    heard.framing = framing->name;
    heard.options = std::move(read.options);
    heard.options.insert(framing->options.begin(), framing->options.end());
    if (found.result == outcome::passed) {
        heard.data = std::move(read.data);
        heard.checked = read.checked;
        heard.repaired_bits = read.repaired_bits;
        heard.check_bits = read.evidence_bits;
        found.scrambled = read.scrambled;
    }
    return found;
}

std::shared_ptr<const checker> packet_reader::rules(std::shared_ptr<const search_plan> plan) const
{
    return std::make_shared<packet_checker>(std::move(plan), *this);
}

} // namespace gr::skystation::framing
