// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::skystation::fec {

//! Two 16-state recursive convolutional codes in parallel, with the polynomials of CCSDS 131.0-B,
//! for any length and punctured to any rate down to 1/7. Bits are one to a byte.
class turbo_code {
public:
    turbo_code(size_t data_bits, size_t coded_bits);

    std::vector<uint8_t> encode(const std::vector<uint8_t>& data) const;

private:
    friend class turbo_decoder;

    //! Where the input and three parity bits of one trellis step lie in the codeword; -1 if unsent.
    using step = std::array<int32_t, 4>;

    size_t d_data_bits, d_coded_bits;
    std::array<std::vector<step>, 2> d_steps; // of each constituent code, its tail included
};

//! Exact BCJR decoding. Soft bits are odds, P(1)/P(0), which spares it every logarithm.
class turbo_decoder {
public:
    explicit turbo_decoder(const turbo_code& code);

    //! One pass through both constituent codes. It carries on from the last, so the odds of the
    //! coded bits may improve between calls, as they do in turbo equalisation.
    void iterate(const std::vector<float>& channel);
    //! What the code says of each coded bit, apart from that bit's own odds.
    std::vector<float> extrinsic() const;
    std::vector<uint8_t> data(const std::vector<float>& channel) const;

    //! Odds must lie between this and its inverse, or products of four would leave a float's range.
    static constexpr float highest_odds = 1e5f;

private:
    const turbo_code& d_code;
    std::array<std::vector<float>, 2> d_extrinsic; // from each constituent code
    std::vector<float> d_forward;
};

} // namespace gr::skystation::fec
