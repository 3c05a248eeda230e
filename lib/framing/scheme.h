// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/codec.h"
#include "framing/deframer.h"
#include "framing/line.h"

namespace gr::skystation::framing {

//! A description, checked and ready for use. Copies are cheap.
struct scheme {
    //! Throws std::invalid_argument, with a message that begins with the key at fault.
    explicit scheme(const std::string& framing, const description& options = {});

    std::string name;     //!< of the built-in framing, which is also its suffix in a mode
    description options;  //!< the keys that change it
    std::string contents; //!< of its frames: ax25, csp or unknown
    line line_code;
    bits preamble;         //!< the pattern that is repeated before a packet
    size_t gap_bytes;      //!< of it, between the packets of a burst
    bool has_hdlc;         //!< plain AX.25 is heard too
    codec_ptr packets;     //!< null if there is only HDLC
    double weakest_snr_db; //!< the Es/N0 of the channel's symbols below which no frame decodes

    //! Whether its code still works where a sync word has many errors.
    bool has_strong_code() const { return weakest_snr_db < block_code_snr_db; }
    size_t most_bytes() const;
    //! Why it cannot send this frame. It is empty if it can.
    std::string refusal_of(const bytes& frame) const;
    //! The channel bits that begin every packet, in one polarity; none if they vary or lie apart.
    bits sync_bits() const;
    //! Whole patterns, as long as so many bytes or a little longer.
    bits preamble_of(size_t count) const;
    //! The channel bits of frames of 1 to `most_bytes()`, with so many bytes of preamble around.
    bits burst(const std::vector<bytes>& frames, size_t lead_bytes, size_t tail_bytes) const;
};

//! For a deframer that listens for these framings at once. Its frames say which one fitted.
finder_factory finder_for(const std::vector<scheme>& schemes, bool is_blind = false);

struct built_in {
    std::string name;
    std::vector<std::string> satyaml_names; //!< gr-satellites' for it
    description keys;
};

const std::vector<built_in>& catalogue();

} // namespace gr::skystation::framing
