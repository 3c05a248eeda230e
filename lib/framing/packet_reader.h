// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/sync_search.h"

namespace gr::skystation::framing {

//! Takes one framing's codec through the symbols that follow one sync word. Those symbols have
//! had their line code undone, and lie one to a channel symbol.
struct packet_reader {
    //! The preamble and the line code's memory take this many symbols before the sync word.
    static constexpr size_t lead_symbols = 32 + line::memory_symbols;

    packet_reader(const search_plan& plan, const sync_match& match,
                  const search_plan::listener& listener, const llrs& decoded);

    const scheme* framing;
    const search_plan::pattern* sync;
    search_plan::listener listener;
    ptrdiff_t start;
    bool is_inverted;
    double sync_bits, preamble_bits; //!< of evidence
    size_t wanted_symbols = 1;
    std::shared_ptr<const description> proven{};

    ptrdiff_t end() const { return start + wanted_symbols * framing->line_code.width(); }
    double lead_bits() const { return sync_bits + preamble_bits; }
    llrs symbols(const llrs& decoded, ptrdiff_t first, size_t count) const;

    //! Gives nothing while the codec needs more symbols. After the end, those are erasures.
    std::optional<reading> read(const llrs& decoded, bool has_ended, size_t repair_patterns = 0);
    //! `place` says when and how the packet was heard.
    finding finding_of(const search_plan& plan, reading read, frame place) const;
    //! They check this packet's soft frame.
    std::shared_ptr<const checker> rules(std::shared_ptr<const search_plan> plan) const;

private:
    double preamble_evidence(const search_plan& plan, const llrs& decoded) const;
};

} // namespace gr::skystation::framing
