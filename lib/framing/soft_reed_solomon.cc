// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/soft_reed_solomon.h"

#include "framing/evidence.h"

#include <cmath>

namespace gr::skystation::framing {
namespace {

std::optional<correction> correct_one(const fec::reed_solomon& code, const fec::llrs& heard)
{
    const fec::bytes hard = fec::pack(heard);
    const auto syndromes = code.syndromes_of(hard);
    const size_t parity = code.parity_bytes(), trials = parity / 2 + 1;
    std::optional<error_model> model;
    std::vector<size_t> weakest;
    std::optional<correction> best;
    for (size_t erased = 0; erased <= parity; erased += 2) {
        if (erased == 2)
            weakest = (model ? *model : model.emplace(heard)).weakest_bytes();
        fec::bytes word = hard;
        const auto errors =
            code.correct(word, syndromes, {weakest.begin(), weakest.begin() + erased});
        if (!errors)
            continue;
        // By counting the words that are as near; and if that is too little, by the LLRs.
        double evidence_bits = 8.0 * (parity - erased - *errors) -
                               log2_choices(hard.size() - erased, *errors) -
                               (erased ? std::log2(trials) : 0);
        if (word == hard && !erased)
            return correction{word, evidence_bits};
        if (evidence_bits < least_correction_bits) {
            if (!model)
                model.emplace(heard);
            const bool may_gain =
                8.0 * parity - model->least_surprise_bits(word) > std::max(evidence_bits, 0.0);
            evidence_bits =
                std::max(evidence_bits, may_gain ? 8.0 * parity - model->surprise_bits(word) : 0) -
                1;
        }
        if (!best || evidence_bits > best->evidence_bits)
            best = {word, evidence_bits};
        if (evidence_bits >= least_correction_bits)
            break;
    }
    return best && best->evidence_bits > 0 ? best : std::nullopt;
}

} // namespace

std::optional<correction> correct(const fec::reed_solomon& code, const fec::llrs& heard,
                                  size_t depth)
{
    correction all{fec::bytes(heard.size() / 8), INFINITY};
    for (size_t first = 0; first < depth; ++first) {
        const auto one = correct_one(code, deinterleaved(heard, first, depth, 8));
        if (!one)
            return std::nullopt;
        for (size_t n = 0; n < one->word.size(); ++n)
            all.word[first + n * depth] = one->word[n];
        all.evidence_bits = std::min(all.evidence_bits, one->evidence_bits);
    }
    return all;
}

fec::bytes with_parity(const fec::reed_solomon& code, fec::bytes data, size_t depth)
{
    std::vector<fec::bytes> parities;
    for (size_t first = 0; first < depth; ++first)
        parities.push_back(code.parity_of(deinterleaved(data, first, depth)));
    for (size_t n = 0; n < depth * code.parity_bytes(); ++n)
        data.push_back(parities[data.size() % depth][n / depth]);
    return data;
}

} // namespace gr::skystation::framing
