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

    search_plan(const std::vector<scheme>& all, bool is_blind);

    std::vector<scheme> schemes;
    bool is_blind;
    std::vector<line> lines;
    std::vector<lane> lanes;
    size_t longest_span = 0;    //!< of a word, in channel symbols
    double least_evidence_bits; //!< that a frame is there: of preamble, sync word and checks
    double least_lead_bits;     //!< of preamble and sync word, for decoding to be tried
};

struct sync_match {
    const search_plan::pattern* pattern;
    ptrdiff_t start; //!< of the word; it may lie before the first LLR
    bool is_inverted;
    size_t errors;
};

//! Follows one lane through one detector's LLRs.
class sync_search {
public:
    explicit sync_search(const search_plan::lane& lane) : d_lane(&lane), d_windows(lane.step) {}

    //! The words, of either polarity, that end at `first` or later. Those before were searched.
    std::vector<sync_match> search(const llrs& soft, size_t first);

private:
    const search_plan::lane* d_lane;
    std::vector<uint64_t> d_windows; // the hard bits up to each of the last `step` symbols
};

} // namespace gr::skystation::framing
