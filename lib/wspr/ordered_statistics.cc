// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/vectorised.h"
#include "wspr/code.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::skystation::wspr {
namespace {

constexpr size_t word_bits = 64;
constexpr size_t check_count = symbol_count - payload_bits;
constexpr float list_span = 14; // a word e^14 less likely than the best is of no interest

//! A sum of generator rows, as seen outside the basis.
struct pattern {
    uint64_t surer = 0;  // the 64 surest check bits
    uint64_t weaker = 0; // the other 48
    payload bits = 0;

    pattern operator^(const pattern& other) const
    {
        return {surer ^ other.surer, weaker ^ other.weaker, bits ^ other.bits};
    }
};

//! The code, rearranged so that the surest independent bits are its information bits.
struct systematic_code {
    std::array<pattern, payload_bits> flips; // least sure first
    std::array<float, payload_bits> flip_costs;
    std::array<float, check_count> check_costs;
    pattern errors; // of the word that agrees with every information bit
};

//! For each symbol, the payload bits whose sum it carries.
const per_symbol<uint64_t>& generator_columns()
{
    static const auto columns = [] {
        per_symbol<uint64_t> all{};
        for (size_t row = 0; row < payload_bits; ++row) {
            const codeword word = encode(payload{1} << row);
            for (size_t k = 0; k < symbol_count; ++k)
                all[k] |= uint64_t{word[k]} << row;
        }
        return all;
    }();
    return columns;
}

//! Gaussian elimination on columns of 50 bits. Those of an identity matrix follow the code's own,
//! and so come to say which payload each row stands for.
class elimination {
public:
    elimination()
    {
        std::copy_n(generator_columns().begin(), symbol_count, d_columns.begin());
        for (size_t bit = 0; bit < payload_bits; ++bit)
            d_columns[symbol_count + bit] = uint64_t{1} << bit;
    }

    //! Leaves one row with a 1 at this symbol and gives its number, unless earlier ones imply it.
    std::optional<int> pivot(size_t symbol)
    {
        const uint64_t free_rows = d_columns[symbol] & ~d_used_rows;
        if (!free_rows)
            return std::nullopt;
        const int row = __builtin_ctzll(free_rows);
        const uint64_t others = d_columns[symbol] ^ uint64_t { 1 } << row;
        for (uint64_t& column : d_columns)
            column ^= others & -(column >> row & 1);
        d_used_rows |= uint64_t{1} << row;
        return row;
    }

    pattern read(int row, const std::vector<size_t>& checks) const
    {
        pattern found;
        for (size_t n = 0; n < check_count; ++n)
            (n < word_bits ? found.surer : found.weaker) |= (d_columns[checks[n]] >> row & 1)
                                                            << n % word_bits;
        for (size_t bit = 0; bit < payload_bits; ++bit)
            found.bits |= (d_columns[symbol_count + bit] >> row & 1) << bit;
        return found;
    }

private:
    std::array<uint64_t, symbol_count + payload_bits> d_columns;
    uint64_t d_used_rows = 0;
};

systematic_code rearrange(const soft_bits& soft)
{
    per_symbol<size_t> surest;
    std::iota(surest.begin(), surest.end(), 0);
    std::stable_sort(surest.begin(), surest.end(),
                     [&](size_t a, size_t b) { return std::abs(soft[a]) > std::abs(soft[b]); });
    elimination matrix;
    std::vector<std::pair<size_t, int>> basis;
    std::vector<size_t> checks;
    for (size_t symbol : surest) {
        if (const auto row = matrix.pivot(symbol))
            basis.emplace_back(symbol, *row);
        else
            checks.push_back(symbol);
    }

    systematic_code code;
    for (size_t n = 0; n < check_count; ++n) {
        code.check_costs[n] = std::abs(soft[checks[n]]);
        (n < word_bits ? code.errors.surer : code.errors.weaker) |= uint64_t{soft[checks[n]] > 0}
                                                                    << n % word_bits;
    }
    for (size_t n = 0; n < payload_bits; ++n) {
        const auto [symbol, row] = basis[payload_bits - 1 - n];
        code.flips[n] = matrix.read(row, checks);
        code.flip_costs[n] = std::abs(soft[symbol]);
        if (soft[symbol] > 0)
            code.errors = code.errors ^ code.flips[n];
    }
    return code;
}

//! The best words so far.
struct shortlist {
    const systematic_code& code;
    size_t capacity;
    int most_surer_errors = 0; // a quick test that nearly all wrong words fail
    float most_cost = INFINITY;
    std::vector<std::pair<float, payload>> words = {};

    void offer(const pattern& errors, float cost)
    {
        for (uint64_t rest = errors.surer; rest; rest &= rest - 1)
            cost += code.check_costs[__builtin_ctzll(rest)];
        for (uint64_t rest = errors.weaker; rest && cost < most_cost; rest &= rest - 1)
            cost += code.check_costs[word_bits + __builtin_ctzll(rest)];
        if (cost >= most_cost)
            return;
        const std::pair word(cost, errors.bits);
        words.insert(std::upper_bound(words.begin(), words.end(), word), word);
        most_cost = std::min(most_cost, words.front().first + list_span);
        if (words.size() > capacity) {
            most_cost = std::min(most_cost, words.back().first);
            words.pop_back();
        }
    }
};

int plausible_surer_errors(const systematic_code& code)
{
    float expected = 0;
    for (size_t n = 0; n < word_bits; ++n)
        expected += 1 / (1 + std::exp(std::min(code.check_costs[n], 20.0f)));
    return static_cast<int>(std::clamp(expected + 2 * std::sqrt(expected) + 2, 16.0f, 21.0f));
}

//! Offers every word that is `order` or fewer further flips away, using the first `flip_count`.
SKYSTATION_VECTORISED
void explore(shortlist& list, const pattern& errors, float cost, size_t flip_count, int order)
{
    const systematic_code& code = list.code;
    const int most_errors = list.most_surer_errors;
    for (size_t n = 0; n < flip_count && cost + code.flip_costs[n] < list.most_cost; ++n) {
        const pattern once = errors ^ code.flips[n];
        const float once_cost = cost + code.flip_costs[n];
        if (__builtin_popcountll(once.surer) <= most_errors)
            list.offer(once, once_cost);
        if (order > 2)
            explore(list, once, once_cost, n, order - 1);
        else if (order == 2) // nearly all the time is spent here, so it is spared the call
            for (size_t m = 0; m < n; ++m)
                if (__builtin_popcountll(once.surer ^ code.flips[m].surer) <= most_errors)
                    list.offer(once ^ code.flips[m], once_cost + code.flip_costs[m]);
    }
}

} // namespace

std::vector<payload> decode_by_order(const soft_bits& soft, int order, size_t count)
{
    const systematic_code code = rearrange(soft);
    shortlist list{code, count, plausible_surer_errors(code)};
    list.offer(code.errors, 0);
    if (order > 0)
        explore(list, code.errors, 0, payload_bits, order);
    std::vector<payload> best;
    for (const auto& [cost, bits] : list.words)
        if (cost <= list.most_cost)
            best.push_back(bits);
    return best;
}

} // namespace gr::skystation::wspr
