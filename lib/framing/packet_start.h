// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/stages.h"

#include <utility>

namespace gr::skystation::framing {

//! A sync word, which CCSDS's precoder and convolutional code cover along with the block.
class packet_start {
public:
    //! Also sets the stages that may cover it.
    packet_start(settings& keys, stages& block) : d_sync(read_sync(keys))
    {
        block.convolutional = read_convolutional(keys);
        block.is_precoded =
            keys.choice<bool>("precoding", {{"none", false}, {"differential", true}});
        block.has_cc11xx_interleaver =
            block.convolutional && block.convolutional->taps == fec::cc11xx_code.taps;
        d_is_coded = !block.has_cc11xx_interleaver && (block.convolutional || block.is_precoded);
        d_known = d_sync;
        if (block.has_cc11xx_interleaver)
            block.tail_bits = 8;
        if (!d_is_coded)
            return;
        // What came before the precoder only sets the polarity; the code remembers it for 6 bits.
        stages precoder;
        precoder.is_precoded = block.is_precoded;
        const bits precoded = precoder.encode_inner(d_sync);
        d_known = block.encode_inner(d_sync);
        const size_t count = std::min<size_t>(d_known.size() - (block.convolutional ? 12 : 0), 64);
        d_known.erase(d_known.begin(), d_known.end() - count);
        block.history = static_cast<unsigned>(fec::word_of(&precoded.back() - 7, 8));
    }

    const bits& known_symbols() const { return d_known; }
    size_t size() const { return d_known.size(); }

    //! The symbols of the sync word and a block.
    bits before(stages block, const bytes& data) const
    {
        bits sent = d_sync;
        if (d_is_coded) {
            // Receivers that decode without pause need some code on each side.
            block.tail_bits = margin_bits;
            sent.insert(sent.begin(), margin_bits, 0);
            const unsigned history = std::exchange(block.history, 0);
            sent = block.encode_inner(sent);
            block.history = history;
        }
        fec::append(sent, block.encode(data));
        return sent;
    }

private:
    static constexpr size_t margin_bits = 32;

    bits d_sync, d_known;
    bool d_is_coded;
};

} // namespace gr::skystation::framing
