// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/sync_search.h"
#include "framing/timeline.h"

#include <optional>

namespace gr::skystation::framing {

//! Finds the packets that begin with a sync word, of any number of framings, in one detector's
//! bits.
class packet_finder : public finder {
public:
    explicit packet_finder(std::shared_ptr<const search_plan> plan);

    void push(const dsp::soft_run& run, std::vector<frame>& frames) override;
    void push(const uint8_t* bits, size_t count, double bit_s, std::vector<frame>& frames) override;
    void end_batch(size_t patterns, duplicate_filter& heard, std::vector<frame>& frames) override;
    void flush(std::vector<frame>& frames) override;
    size_t held_bits() const { return d_heard.size(); }

private:
    //! A sync word whose packet is not all in yet.
    struct pending {
        const scheme* framing;
        size_t line, sync_index;
        ptrdiff_t start;
        bool is_inverted;
        double sync_bits, preamble_bits = 0; // of evidence
        size_t wanted_symbols = 1;
        ptrdiff_t to_better_match = PTRDIFF_MAX; // the nearest that is whole bytes away

        ptrdiff_t end() const { return start + wanted_symbols * framing->line_code.width(); }
    };
    //! A packet that waits for the end of the batch, when another detector may have done better.
    struct doubtful {
        const scheme* framing;
        candidate heard;
        double preamble_bits;
        frame place;
        reading found;
    };

    void note(const sync_match& match, size_t line);
    void note_rivals(pending& latest);
    llrs symbols_of(const pending& packet, ptrdiff_t first, size_t count) const;
    double preamble_bits(const pending& packet) const;
    void decode_ready(bool has_ended, std::vector<frame>& frames);
    bool decode(pending& packet, bool has_ended, std::vector<frame>& frames);
    std::optional<frame> frame_of(doubtful& packet) const;
    bool deserves_last_try(const doubtful& packet, bool repairs,
                           const duplicate_filter& heard) const;
    void forget();

    std::shared_ptr<const search_plan> d_plan;
    llrs d_heard;
    std::vector<llrs> d_decoded;         // in step with d_heard, for each of the plan's lines
    std::vector<sync_search> d_searches; // for each of its lanes
    timeline d_timeline;
    std::vector<pending> d_pending;
    std::vector<doubtful> d_doubtful;
    size_t d_hard_bits = 0; // pushed so far
};

} // namespace gr::skystation::framing
