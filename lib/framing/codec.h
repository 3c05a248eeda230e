// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/finder.h"

namespace gr::skystation::framing {

using fec::bits;
using fec::llrs;

// About 2 dB below where half of the frames decode, with coherent detection.
constexpr double uncoded_snr_db = 3, block_code_snr_db = 0, concatenated_snr_db = -4;

//! Up to 64 known symbols, with which a packet begins.
struct sync_word {
    bits symbols;
    size_t stride = 1; //!< from one of them to the next
};

//! The symbols from the first of a sync word on, in its polarity.
struct candidate {
    llrs symbols;
    size_t sync_index;                   //!< among the codec's sync words
    double sync_bits;                    //!< the evidence of the sync word
    size_t repair_patterns;              //!< for Chase decoding
    const description* proven = nullptr; //!< These options have lately been found in this signal.

    //! The `count` symbols from `first` on.
    llrs part(size_t first, size_t count) const
    {
        return {symbols.begin() + first, symbols.begin() + first + count};
    }
};

//! What a codec made of a candidate: a frame, a wish for more symbols, or nothing.
struct reading {
    bytes data;
    check checked = check::clean;
    double evidence_bits = 0; //!< beside the sync word's
    size_t repaired_bits = 0;
    size_t used_symbols = 0;    //!< if the frame ends before the candidate does
    description options{};      //!< those that had to be searched for
    size_t wanted_symbols = 0;  //!< call again with exactly so many
    bool is_repairable = false; //!< worth a call with Chase patterns
    //! Bits so weak pass their check by chance more often than they come without an error.
    bool is_suspect = false;
    outcome failure = outcome::bad_header; //!< It says why there is no data.
    //! The sum of the LLRs that a correction of the first byte contradicts, over their mean.
    float first_byte_change = 0;
    std::optional<scrambling> scrambled{};
    bytes damaged{}; //!< If a check failed, these are the bytes that it was given.

    explicit operator bool() const { return !data.empty(); }
};

inline reading failed(outcome why)
{
    reading nothing;
    nothing.failure = why;
    return nothing;
}

inline reading wait_for(size_t symbols)
{
    reading wish;
    wish.wanted_symbols = symbols;
    return wish;
}

//! How a packet is laid out, from its sync word to its end. It keeps no state.
class codec {
public:
    virtual ~codec() = default;

    virtual std::vector<sync_word> sync_words() const = 0;
    //! The Es/N0 below which no frame decodes.
    virtual double weakest_snr_db() const { return uncoded_snr_db; }
    //! The longest payload that a packet holds.
    virtual size_t most_bytes() const = 0;
    //! Why a payload of 1 to `most_bytes()` cannot be sent all the same. It is empty if it can.
    virtual std::string refusal_of(const bytes& /*payload*/) const { return {}; }
    //! The packet's bits, sync word included, for a payload that is not refused.
    virtual bits encode(const bytes& payload) const = 0;
    //! The first call has one symbol.
    virtual reading decode(const candidate& heard) const = 0;
};

using codec_ptr = std::shared_ptr<const codec>;

//! The layouts that a description can name; each has a file in `layouts/`.
codec_ptr make_packet(settings& keys);
codec_ptr make_gomspace(settings& keys);
codec_ptr make_usp(settings& keys);
codec_ptr make_ngham(settings& keys);
codec_ptr make_ao40(settings& keys);
codec_ptr make_mobitex(settings& keys);
codec_ptr make_sanosat(settings& keys);
codec_ptr make_fx25(settings& keys);
codec_ptr make_astrocast(settings& keys);
codec_ptr make_il2p(settings& keys);
codec_ptr make_cltu(settings& keys);
codec_ptr make_snet(settings& keys);
codec_ptr make_fox(settings& keys);
codec_ptr make_hades(settings& keys);
codec_ptr make_ccsds_search(settings& keys);

} // namespace gr::skystation::framing
