// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/bits.h"

#include <array>
#include <optional>

// Evidence is counted in bits: random data reaches E bits at most once in 2^E tries. A check's
// redundancy gives it, and every error, erasure and trial that the decoder allowed spends some.

namespace gr::skystation::framing {

//! That the bytes of a corrected frame are right: under one wrong in a million damaged frames.
constexpr double least_correction_bits = 20;

//! The logarithm to base 2 of the ways to choose `chosen` of `count`.
double log2_choices(size_t count, size_t chosen);

//! What a known word of `count` bits gives, when it is heard with so many errors.
double word_evidence_bits(size_t count, size_t errors);

//! The probability of each pattern of errors in some LLRs.
//!
//! The probabilities sum to 1 whatever the LLRs' true scale. So a code with R bits of redundancy
//! has a word of surprise S or less for at most one random input in 2^(R - S), however long the
//! decoder searched for it.
class error_model {
public:
    explicit error_model(const fec::llrs& heard);

    //! The sum of the magnitudes of the LLRs that the word contradicts, over their mean.
    double discrepancy(const fec::bytes& word) const;
    //! Minus the logarithm to base 2 of the word's probability.
    double surprise_bits(const fec::bytes& word) const;
    //! A lower bound on that, which is much cheaper.
    double least_surprise_bits(const fec::bytes& word) const;
    //! The indices of the bytes, the likeliest to be wrong first.
    std::vector<size_t> weakest_bytes() const;

private:
    bool is_pair(size_t first) const;

    static constexpr std::array<float, 4> mean_llrs{3, 6, 12, 24}; // the scales tried

    using by_scale = std::array<double, mean_llrs.size()>;

    by_scale no_error_nats() const;

    fec::bytes d_hard;
    std::vector<float> d_magnitudes; // of mean 1
    //! The surprise of d_hard at each scale. It is dear, and worked out when it is first needed.
    mutable std::optional<by_scale> d_no_error_nats;
};

} // namespace gr::skystation::framing
