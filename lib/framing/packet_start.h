// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/stages.h"

namespace gr::skystation::framing {

//! A sync word, which CCSDS's precoder and convolutional code cover along with the block.
class packet_start {
public:
    //! Also makes `block` the stages that may cover it.
    packet_start(settings& keys, stages& block);

    const bits& known_symbols() const { return d_known; }
    size_t size() const { return d_known.size(); }

    //! The symbols of the sync word and a block.
    bits before(stages block, const bytes& data) const;
    //! The frame in the block, unless it is only a likeness of the one that was sent. It may wish
    //! for `lookahead_symbols` past the block's end.
    reading confirmed(const stages& block, reading found, const llrs& symbols) const;
    //! The symbols up to the end of the next sync word, on a link that has no pauses.
    size_t through_next(const stages& block, size_t data_bytes) const;
    //! Whether the symbols end with the sync word, in either polarity.
    bool ends(const llrs& symbols) const;
    static size_t lookahead_symbols(const stages& block) { return block.convolutional ? 64 : 8; }

private:
    bool begins_later(const stages& block, const bytes& data, const llrs& symbols) const;

    bits d_sync, d_known;
    bool d_is_coded;
};

//! The inverse of a Reed-Solomon word of full length is one too, so a slip of the carrier's phase
//! near its start has the block corrected into its inverse. Returns whether that fits better. The
//! symbols begin with the `known` ones, which the block follows.
bool has_slipped(const bits& known, const stages& block, const bytes& data, const llrs& symbols);

} // namespace gr::skystation::framing
