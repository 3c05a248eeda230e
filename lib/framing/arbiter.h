// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/scrambler_vote.h"

#include <deque>

namespace gr::skystation::framing {

//! Gives each stretch of a signal one explanation, out of those of all detectors and framings.
class arbiter {
public:
    //! Whether a rival that is still coming in could overrule this finding.
    bool may_lose(const finding& found) const;
    //! Leaves only the findings that stand, in order of time. It repairs failures where nothing
    //! else explains their bits.
    void settle(std::vector<finding>& rivals, size_t repair_patterns);
    //! Whether a frame would stand if it had no rival. It gets the options that the signal has
    //! shown.
    bool vouches_for(finding& found) const;

    std::map<std::string, tally> tallies() const;

private:
    //! What this signal has shown of one framing.
    struct history {
        tally counts;
        double check_bits = 0; // of its recent frames
        int misalignments = 0; // of late
        scrambler_vote scrambler;
    };
    //! A finding that stood.
    struct verdict {
        double start_s, end_s, baud, freq_hz, check_bits;
        size_t data_hash;
        history* framing;
        int detector;
        outcome result;
    };

    bool is_proven(const std::string& framing) const;
    bool admit_frame(finding& found, size_t repair_patterns);
    bool repair(finding& found, size_t patterns);
    bool admit_failure(const finding& found);
    verdict* explanation_of(const finding& found, const history& framing);
    void record(const finding& found, history& framing);

    std::map<std::string, history> d_histories;
    std::deque<verdict> d_verdicts;
    double d_latest_end_s = -INFINITY; // It spares most frames the search through the verdicts.
};

} // namespace gr::skystation::framing
