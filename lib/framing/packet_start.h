// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/stages.h"

namespace gr::skystation::framing {

//! A sync word, which CCSDS's precoder and convolutional code cover along with the block.
class packet_start {
public:
    //! Also sets the stages that may cover it.
    packet_start(settings& keys, stages& block);

    const bits& known_symbols() const { return d_known; }
    size_t size() const { return d_known.size(); }

    //! The symbols of the sync word and a block.
    bits before(stages block, const bytes& data) const;
    //! The inverse of a Reed-Solomon word of full length is one too, so a slip of the carrier's
    //! phase near the sync word has the block corrected into its inverse. Whether that fits better.
    bool has_slipped(const stages& block, const bytes& data, const llrs& symbols) const;

private:
    bits d_sync, d_known;
    bool d_is_coded;
};

} // namespace gr::skystation::framing
