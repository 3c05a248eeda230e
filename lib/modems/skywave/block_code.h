// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/turbo.h"
#include "modems/skywave/format.h"

#include <optional>

namespace gr::skystation::skywave {

//! A Gaussian belief about one real amplitude.
struct belief {
    float mean, variance;
};

//! Between a block's payload and its amplitudes: CRC, whitening, turbo code and interleaver.
struct block_code {
    explicit block_code(const block_kind& kind);

    //! Each antenna's symbols. A short payload is filled with zeros.
    std::vector<signal> encode(bytes payload) const;

    block_kind kind;
    std::vector<placement> places;
    std::vector<uint32_t> order; //!< for each bit as sent, its place in the codeword
    fec::turbo_code turbo;
    bytes whitening; //!< of the payload and its CRC
};

//! The decoder's half of turbo equalisation.
class soft_decoder {
public:
    explicit soft_decoder(const block_code& code);

    //! Decodes further, given what the equaliser says of each amplitude. Gives the payload once its
    //! CRC holds.
    std::optional<bytes> decode(const std::vector<belief>& equalised);
    //! What the constellation and the code add to that, by expectation propagation.
    std::vector<belief> feedback(const std::vector<belief>& equalised) const;
    //! How unsure it is of the coded bits, from 0 to 1.
    float doubt() const;

private:
    std::array<float, 4> chances(size_t index, const belief& equalised) const;

    const block_code& d_code;
    int d_bits_per_axis;
    fec::turbo_decoder d_turbo;
    std::vector<float> d_channel, d_priors; // odds of the coded bits
};

} // namespace gr::skystation::skywave
