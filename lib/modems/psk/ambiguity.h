// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/finder.h"
#include "modems/psk/keying.h"

namespace gr::skystation::psk {

//! One way in which a demodulator's bits may differ from those that were sent, beyond the polarity
//! that every framing deals with.
struct arrangement {
    bool inverts_odd_bits;
    std::optional<size_t> swaps_pairs_from; //!< It is bit 0 or bit 1.
};

//! They cover each phase of the carrier, a mirrored spectrum, and for OQPSK a delay in either rail.
std::vector<arrangement> arrangements_of(keying kind);

//! Undoes an arrangement on a stream of bits. A bit may have to wait for the next call.
class rearranger {
public:
    //! `is_odd` says that the stream is joined at an odd bit.
    explicit rearranger(arrangement way, bool is_odd = false) : d_way(way), d_is_odd(is_odd) {}

    void apply(std::vector<float>& bits);

private:
    arrangement d_way;
    bool d_is_odd; // It holds for the bit that waits, or else for the next one.
    std::optional<float> d_waiting;
};

//! Finders that listen to every arrangement. While one gives frame after frame, the others rest.
//! They catch up as soon as a frame is missing, so a slip of the carrier costs only its own frame.
framing::finder_factory in_any_arrangement(framing::finder_factory make_finder, keying kind);

} // namespace gr::skystation::psk
