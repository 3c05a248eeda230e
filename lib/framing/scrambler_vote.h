// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/finder.h"

namespace gr::skystation::framing {

//! Decides for a whole signal whether it uses CCSDS's randomiser, from the contents of its frames.
class scrambler_vote {
public:
    //! Takes a frame that has `scrambled` set. Another copy of the last one counts for nothing.
    void count(const finding& found);
    //! Gives a frame that fits either way the bytes that the signal has shown to be right. Until it
    //! has, a named framing is believed, and a guessed one is randomised but `unchecked`.
    void apply(finding& found) const;

private:
    std::array<double, 2> d_evidence_bits{}; // for no randomiser, and for one
    std::optional<bool> d_is_scrambled;
    size_t d_count = 0;
    double d_counted_until_s = -INFINITY;
};

} // namespace gr::skystation::framing
