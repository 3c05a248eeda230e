// SPDX-License-Identifier: GPL-3.0-or-later
#include "combining/agreement.h"

#include "dsp/vectorised.h"

#include <algorithm>

namespace gr::skystation::combining {
namespace {

//! Copies of the same symbols have a part that is so unlikely about once in 400,000 places.
constexpr double contradiction_nats = 13;
//! A place is distinct if it leads by this share, and a lesser lead does not outweigh the expected.
constexpr float distinct_lead = 1.15f;
constexpr size_t group_symbols = 4; // They share one logarithm.
constexpr int least_excess = 72;    // Unrelated decisions reach it once in 150,000 places.
constexpr int period_symbols = 16;  // Flags and alternating bits both repeat after it.

SKYSTATION_VECTORISED
std::vector<float> correlate(const std::vector<float>& one, const std::vector<float>& longer)
{
    std::vector<float> sums(longer.size() - one.size() + 1);
    for (size_t lag = 0; lag < sums.size(); ++lag) {
        float sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t n = 0; n < one.size(); ++n)
            sum += one[n] * longer[n + lag];
        sums[lag] = sum;
    }
    return sums;
}

[[gnu::always_inline]] inline uint64_t word_at(const uint64_t* words, int shift)
{
    return words[0] >> shift | words[1] << 1 << (63 - shift);
}

//! Lists the positions in these words, and the excess at each, where it is large.
SKYSTATION_VECTORISED
std::vector<std::pair<ptrdiff_t, int>> scan(std::array<uint64_t, probe::symbols / 64> sought,
                                            const uint64_t* words, ptrdiff_t from, ptrdiff_t to)
{
    std::vector<std::pair<ptrdiff_t, int>> found;
    for (int shift = 0; shift < 64; ++shift)
        for (ptrdiff_t word = from; word < to; ++word) {
            int errors = 0;
            for (size_t n = 0; n < sought.size(); ++n)
                errors += __builtin_popcountll(sought[n] ^ word_at(words + word + n, shift));
            if (const int excess = std::abs(int{probe::symbols} - 2 * errors);
                excess >= least_excess)
                found.emplace_back(64 * word + shift, excess);
        }
    return found;
}

} // namespace

agreement compare(const std::vector<float>& beliefs, const stretch& other, ptrdiff_t expected,
                  ptrdiff_t reach, size_t margin)
{
    const std::vector<float> around = other.beliefs(expected - reach, beliefs.size() + 2 * reach);
    const std::vector<float> sums = correlate(beliefs, around);
    const auto is_smaller = [](float one, float next) { return std::abs(one) < std::abs(next); };
    ptrdiff_t lag = std::max_element(sums.begin(), sums.end(), is_smaller) - sums.begin();
    const auto comes_near = [near = std::abs(sums[lag]) / distinct_lead](float sum) {
        return std::abs(sum) >= near;
    };
    agreement found;
    found.is_distinct = std::count_if(sums.begin(), sums.end(), comes_near) == 1;
    for (ptrdiff_t tried = 0; tried <= 2 * reach; ++tried)
        if (comes_near(sums[tried]) && std::abs(tried - reach) < std::abs(lag - reach))
            lag = tried;
    found.first = expected - reach + lag;
    found.polarity = sums[lag] < 0 ? -1 : 1;

    double worst_part_nats = 0; // of those that end here
    for (size_t first = 0; first + group_symbols <= beliefs.size(); first += group_symbols) {
        float odds = 1;
        for (size_t n = first; n < first + group_symbols; ++n)
            odds *= 1 + found.polarity * beliefs[n] * around[n + lag];
        const float nats = std::log(odds);
        found.evidence_nats += nats;
        const bool counts = first >= margin && first + margin < beliefs.size();
        worst_part_nats = counts ? std::min(worst_part_nats + nats, 0.0) : 0;
        found.doubt_nats = std::max(found.doubt_nats, -worst_part_nats);
    }
    found.is_contradicted = found.doubt_nats > contradiction_nats;
    return found;
}

probe::probe(const stretch& source, ptrdiff_t first)
{
    std::copy_n(&source.decisions()[(first - source.begin()) / 64], d_words.size(),
                d_words.begin());
}

bool probe::is_periodic() const
{
    const int compared = symbols - 64;
    int errors = 0;
    for (int n = 0; n < compared / 64; ++n)
        errors += __builtin_popcountll(d_words[n] ^ word_at(&d_words[n], period_symbols));
    return errors < compared / 4;
}

ptrdiff_t probe::search(const stretch& other, ptrdiff_t from, ptrdiff_t to,
                        std::vector<sighting>& found) const
{
    const ptrdiff_t words = other.decisions().size() - d_words.size();
    const ptrdiff_t first = std::max<ptrdiff_t>((from - other.begin()) / 64, 0);
    const ptrdiff_t last = std::min((to - other.begin()) / 64 + 1, words);
    for (const auto& [position, excess] : scan(d_words, other.decisions().data(), first, last))
        found.push_back({&other, other.begin() + position, excess});
    return 64 * std::max<ptrdiff_t>(last - first, 0);
}

} // namespace gr::skystation::combining
