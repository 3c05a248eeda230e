// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/scheme.h"

namespace gr::skystation::framing {

//! The sync words of some framings, arranged so that they share the work of finding them.
struct search_plan {
    struct listener {
        size_t scheme, sync_index;
    };
    struct pattern {
        uint64_t word;
        size_t size;
        size_t step;             //!< from one of its symbols to the next
        llrs signs;              //!< the word again, as -1 and 1
        int most_errors;         //!< in the first test, on hard bits
        float least_correlation; //!< in the second: normalised, and squared
        std::vector<listener> listeners;
    };
    //! The words whose symbols lie `step` apart, after one line code is undone.
    struct lane {
        size_t line, step;
        std::vector<pattern> patterns;
    };

    static constexpr size_t preamble_bits = 16; //!< So many before a sync word are looked at.

    search_plan(const std::vector<scheme>& all, bool is_blind);

    std::vector<scheme> schemes;
    std::vector<uint64_t> preambles; //!< The last bits of each scheme's.
    bool is_blind;
    std::vector<line> lines;
    std::vector<lane> lanes;
    size_t longest_span = 0;    //!< of a word, in channel symbols
    double least_evidence_bits; //!< that a frame is there: of preamble, sync word and checks
    double least_lead_bits;     //!< of preamble and sync word, for decoding to be tried
    double sure_lead_bits;      //!< of those, for a failure to be more than chance
};

struct sync_match {
    const search_plan::pattern* pattern;
    ptrdiff_t start; //!< of the word; it may lie before the first LLR
    bool is_inverted;
    size_t errors;
};

//! How well the word that would start here fits, in its better polarity.
sync_match match_at(const llrs& soft, ptrdiff_t start, const search_plan::pattern& sought);

//! Follows one lane through one detector's LLRs.
class sync_search {
public:
    explicit sync_search(const search_plan::lane& lane);

    //! Forgets the symbols so far, and keeps its memory for the next burst.
    void restart();

    //! The words, of either polarity, that end at `first` or later. Those before were searched.
    std::vector<sync_match> search(const llrs& soft, size_t first);

private:
    void add_distances(const llrs& soft, size_t first);

    const search_plan::lane* d_lane;
    size_t d_group_bits; // The words are compared in groups of so many bits, which they share.
    size_t d_context;    // the symbols that a word reaches back
    size_t d_end;        // of the symbols in the two arrays below
    std::vector<uint8_t> d_bits;
    //! For each value of a group, its Hamming distance from the bits that end at each symbol.
    std::vector<std::vector<uint8_t>> d_distances;
};

} // namespace gr::skystation::framing
