// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/evidence.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace gr::skystation::framing {
namespace {

constexpr float negligible_llr = 10;
constexpr float usual_mean_llr = 7; // where a Reed-Solomon code begins to fail: 2 to 3% of errors

} // namespace

double log2_choices(size_t count, size_t chosen)
{
    double ways = 1;
    for (size_t n = 0; n < chosen; ++n)
        ways *= static_cast<double>(count - n) / (n + 1);
    return std::log2(ways);
}

double word_evidence_bits(size_t count, size_t errors)
{
    double as_near = 1, ways = 1;
    for (size_t n = 0; n < errors; ++n)
        as_near += ways *= static_cast<double>(count - n) / (n + 1);
    return count - std::log2(as_near);
}

error_model::error_model(const fec::llrs& heard) : d_hard(fec::pack(heard))
{
    d_magnitudes.resize(heard.size());
    double sum = 1e-30;
#pragma omp simd reduction(+ : sum)
    for (size_t n = 0; n < heard.size(); ++n)
        sum += d_magnitudes[n] = std::abs(heard[n]);
    const double scale = heard.size() / sum;
    for (float& magnitude : d_magnitudes)
        magnitude = static_cast<float>(magnitude * scale);
}

error_model::by_scale error_model::no_error_nats() const
{
    by_scale nats{};
    for (size_t scale = 0; scale < mean_llrs.size(); ++scale) {
        double odds = 1; // a product, as logarithms are dear
        for (size_t n = 0; n < d_magnitudes.size(); n += 1 + is_pair(n)) {
            if (const float llr = mean_llrs[scale] * d_magnitudes[n]; llr < negligible_llr)
                odds *= 1 + (is_pair(n) ? 3 : 1) * std::exp(-llr);
            if (odds > 1e300)
                nats[scale] += std::log(std::exchange(odds, 1));
        }
        nats[scale] += std::log(odds);
    }
    return nats;
}

//! Differential decoding and trellis detectors doubt two neighbours for one reason, and equally.
bool error_model::is_pair(size_t first) const
{
    return first + 1 < d_magnitudes.size() && d_magnitudes[first] == d_magnitudes[first + 1];
}

double error_model::discrepancy(const fec::bytes& word) const
{
    const auto differs = [&](size_t n) { return (word[n / 8] ^ d_hard[n / 8]) >> (7 - n % 8) & 1; };
    double sum = 0;
    size_t counted_end = 0;
    for (size_t byte = 0; byte < d_hard.size(); ++byte)
        for (size_t n = 8 * byte; word[byte] != d_hard[byte] && n < 8 * byte + 8; ++n)
            if (n >= counted_end && differs(n)) {
                sum += d_magnitudes[n];
                // Pairs are counted off from the first of a run of equal magnitudes.
                size_t first = n;
                while (first > counted_end && is_pair(first - 1))
                    --first;
                counted_end = n + 1 + ((n - first) % 2 == 0 && is_pair(n));
            }
    return sum;
}

double error_model::surprise_bits(const fec::bytes& word) const
{
    const double contradicted = discrepancy(word);
    if (!d_no_error_nats)
        d_no_error_nats = no_error_nats();
    double least_nats = INFINITY;
    for (size_t scale = 0; scale < mean_llrs.size(); ++scale)
        least_nats =
            std::min(least_nats, (*d_no_error_nats)[scale] + mean_llrs[scale] * contradicted);
    return least_nats / std::log(2) + std::log2(mean_llrs.size());
}

double error_model::least_surprise_bits(const fec::bytes& word) const
{
    return mean_llrs[0] * discrepancy(word) / std::log(2);
}

std::vector<size_t> error_model::weakest_bytes() const
{
    std::vector<float> odds(d_hard.size());
    for (size_t n = 0; n < d_magnitudes.size(); ++n)
        if (n % 8 == 0 || !is_pair(n - 1))
            odds[n / 8] += std::exp(-usual_mean_llr * d_magnitudes[n]);
    std::vector<size_t> order(odds.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](size_t one, size_t other) { return odds[one] > odds[other]; });
    return order;
}

} // namespace gr::skystation::framing
