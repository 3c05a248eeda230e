// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/convolutional.h"
#include "fec/crc.h"
#include "fec/reed_solomon.h"
#include "fec/whitening.h"
#include "framing/codec.h"

namespace gr::skystation::framing {

//! A CRC at the end of some bytes.
struct trailing_crc {
    fec::crc of;
    bool is_little_endian = false;
    size_t first_byte = 0; //!< that it covers

    size_t size() const { return (of.width + 7) / 8; }
    bytes appended_to(bytes data) const;
    //! Whether the first `count` bytes end with their CRC.
    bool ends(const bytes& data, size_t count) const;
};

//! A test of a block's data, such as a CRC, and the evidence that passing it gives.
struct data_test {
    std::function<bool(const bytes&)> passes;
    double evidence_bits = 0;
};

//! The test that the data ends with this CRC, if there is one. It refers to its argument.
data_test test_of(const std::optional<trailing_crc>& crc);

//! What lies between a block of bytes and its symbols, in sending order. Each stage is optional.
struct stages {
    std::optional<fec::reed_solomon> reed_solomon{};
    size_t depth = 1;       //!< of its interleaving
    size_t clear_bytes = 0; //!< at the start, which it leaves out
    const fec::whitening* whitening = nullptr;
    size_t unwhitened_bytes = 0; //!< at the start; the sequence begins after them
    bool is_lsb_first = false;
    size_t tail_bits = 0; //!< zeros
    bool is_precoded = false;
    std::optional<fec::convolutional> convolutional{};
    bool has_cc11xx_interleaver = false;
    unsigned history = 0; //!< the precoded bits before the block, the latest lowest

    size_t parity_bytes() const { return reed_solomon ? depth * reed_solomon->parity_bytes() : 0; }
    //! Whether so much data makes Reed-Solomon words that are not shortened.
    bool is_full(size_t data_bytes) const
    {
        return reed_solomon &&
               data_bytes + parity_bytes() == depth * fec::reed_solomon::longest_word;
    }
    //! The symbols that carry so many bytes, parity included.
    size_t symbols_for(size_t word_bytes) const;
    size_t symbols_for_data(size_t data_bytes) const
    {
        return symbols_for(data_bytes + parity_bytes());
    }

    double weakest_snr_db() const
    {
        return reed_solomon && convolutional   ? concatenated_snr_db
               : reed_solomon || convolutional ? block_code_snr_db
                                               : uncoded_snr_db;
    }

    bits encode(const bytes& data) const;
    //! Only the precoder and the convolutional code.
    bits encode_inner(bits data) const;

    //! The LLRs of data and parity, highest bit first: undoes all but the Reed-Solomon code.
    llrs soft_bytes(llrs symbols, size_t word_bytes) const;
    //! The data, if the code or Chase decoding finds some that passes the test.
    reading decode(const llrs& symbols, size_t data_bytes, const data_test& test = {},
                   size_t repair_patterns = 0) const;
    //! What a block of this size says of CCSDS's randomiser, if it is made with that or with none.
    std::optional<scrambling> scrambling_of(size_t data_bytes) const;
    //! Whether the inner code had nothing to correct.
    bool came_as_sent(const bytes& data, const float* symbols) const;

private:
    bits whitened(const bytes& word) const;
    reading decode_word(const llrs& soft, const data_test& test) const;
};

//! Applies CCSDS's randomiser, or undoes it.
bytes with_randomiser_toggled(const bytes& data);

//! Chase decoding: the bytes in some LLRs, with the likeliest errors undone until they pass.
reading chase_decode(const llrs& soft, const data_test& test, size_t patterns);

//! The LLR of the XOR of two bits, by the min-sum rule.
inline float soft_xor(float one, float other)
{
    return -std::copysign(std::min(std::abs(one), std::abs(other)), one) *
           std::copysign(1.f, other);
}

//! The sequences and CRCs that a description can name.
const std::vector<std::pair<const char*, const fec::whitening*>>& named_whitenings();
const std::vector<std::pair<const char*, const fec::crc*>>& named_crcs();

// The keys that several layouts share.
//! A sequence that the keys spell out is kept in `own`.
const fec::whitening* read_whitening(settings& keys, std::optional<fec::whitening>& own);
std::optional<fec::convolutional> read_convolutional(settings& keys);
//! Stages that have only the precoder and the convolutional code.
stages read_inner_code(settings& keys);
std::optional<fec::reed_solomon> read_reed_solomon(settings& keys);
std::optional<trailing_crc> read_crc(settings& keys);
bits read_sync(settings& keys);

} // namespace gr::skystation::framing
