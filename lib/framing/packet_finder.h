// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/packet_reader.h"
#include "framing/timeline.h"

namespace gr::skystation::framing {

//! Finds the packets that begin with a sync word, of any number of framings, in one detector's
//! bits.
class packet_finder : public finder {
public:
    explicit packet_finder(std::shared_ptr<const search_plan> plan);

    void push(const dsp::soft_run& run, findings& found) override;
    void push(const uint8_t* bits, size_t count, double bit_s, findings& found) override;
    void flush(findings& found) override;
    bool is_reading(double time_s, double now_s) const override;
    size_t held_bits() const { return d_heard.size(); }

private:
    //! A sync word whose packet is not all in yet.
    struct pending : packet_reader {
        size_t line;
        ptrdiff_t to_better_match = PTRDIFF_MAX; // the nearest that is whole bytes away
    };

    //! The options that a codec last had to search for, and how often they have been offered since.
    struct proof {
        std::shared_ptr<const description> options;
        size_t offers = 0;
    };

    void note(const sync_match& match, size_t line);
    bool is_worth_reading(const pending& packet) const;
    void note_rivals(pending& latest);
    void decode_ready(bool has_ended, findings& found);
    //! Returns where the packet ends, if it leaves no doubt of what its bits are.
    std::optional<ptrdiff_t> report(const pending& packet, reading read, findings& found) const;
    size_t inside(ptrdiff_t at) const;
    void attach_symbols(const pending& packet, ptrdiff_t end, finding& one) const;
    void forget();

    std::shared_ptr<const search_plan> d_plan;
    llrs d_heard;
    std::vector<llrs> d_decoded;         // in step with d_heard, for each of the plan's lines
    std::vector<sync_search> d_searches; // for each of its lanes
    timeline d_timeline;
    std::vector<pending> d_pending;
    std::map<const scheme*, proof> d_proofs;
    size_t d_hard_bits = 0; // pushed so far
};

} // namespace gr::skystation::framing
