// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/lora/list_decoder.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>

namespace gr::skystation::lora {
namespace {

constexpr float reach = 11; // A word whose log-likelihood is further below the best is left out.
constexpr size_t most_ranks = 48, most_readings = 12;
constexpr double log_chance_of_silence = -8; // The signal may have faded, or never been there.
// A CRC of 16 bits passes one wrong packet in 65536, so it may only confirm a likely one. It hardly
// guards the last two bytes, so the packet must also be far likelier than any other that passes.
constexpr double least_checked_chance = 0.01, most_rival_share = 0.01;
constexpr double least_unchecked_chance = 0.95;

//! Bit n of each belongs to the nth code word. The first four hold the data.
using columns = std::array<uint16_t, 8>;

//! One symbol's log-likelihoods, by the bits that it would carry.
struct column {
    std::vector<float> by_bits;
    std::vector<uint16_t> ranked; //!< These are the likeliest bits, the best first.

    column(const likelihoods& by_shift, int index, int rows, int spreading) : by_bits(1 << rows)
    {
        // The map from bits to shifts is linear but for its offset, so it is built by doubling.
        const int mask = (1 << spreading) - 1;
        std::vector<uint16_t> values(by_bits.size());
        for (int row = 0; row < rows; ++row) {
            const int added = (shift_of(1 << row, index, rows, spreading) - 1) & mask;
            for (int n = 0; n < 1 << row; ++n)
                values[n + (1 << row)] = values[n] ^ added;
        }
        float most = -INFINITY;
        for (size_t bits = 0; bits < values.size(); ++bits)
            most = std::max(most, by_bits[bits] = by_shift[(values[bits] + 1) & mask]);
        for (size_t bits = 0; bits < values.size(); ++bits)
            if (!(by_bits[bits] < most - 1.5f * reach))
                ranked.push_back(bits);
        const size_t kept = std::min(ranked.size(), most_ranks);
        std::partial_sort(ranked.begin(), ranked.begin() + kept, ranked.end(),
                          [&](int one, int other) { return by_bits[one] > by_bits[other]; });
        ranked.resize(kept);
    }

    float loss(size_t rank) const { return by_bits[ranked[0]] - by_bits[ranked[rank]]; }
};

//! Any four independent symbols settle the others, so likely values of each four are tried.
class block_search {
public:
    block_search(const std::vector<column>& symbols, int parity_bits) : d_symbols(symbols)
    {
        const size_t count = symbols.size();
        for (unsigned set = 0; set < 1u << count; ++set) {
            if (__builtin_popcount(set) != 4)
                continue;
            for (size_t n = 0, taken = 0; n < count; ++n)
                if (set >> n & 1)
                    d_chosen[taken++] = n;
            if (solve(parity_bits))
                extend(0, most_ranks >> (parity_bits - 1), 0);
        }
    }

    std::map<columns, float> losses; //!< Each is counted from the symbols' own best values.
    float least_loss = INFINITY;

private:
    //! Finds which of the chosen symbols add up to each symbol, if they are independent.
    bool solve(int parity_bits)
    {
        std::array<unsigned, 16> subset_for{};
        for (unsigned subset = 1; subset < 16; ++subset) {
            unsigned sum = 0;
            for (int n = 0; n < 4; ++n)
                sum ^= (subset >> n & 1) * code_mask(parity_bits, d_chosen[n]);
            if (sum == 0)
                return false;
            subset_for[sum] = subset;
        }
        for (size_t n = 0; n < d_symbols.size(); ++n)
            d_subsets[n] = subset_for[code_mask(parity_bits, n)];
        return true;
    }

    //! The product of the ranks, counted from 1, stays within `allowance`.
    void extend(int depth, size_t allowance, float loss)
    {
        if (depth == 4)
            return weigh();
        const column& symbol = d_symbols[d_chosen[depth]];
        for (size_t rank = 0; rank < std::min(allowance, symbol.ranked.size()) &&
                              loss + symbol.loss(rank) < least_loss + reach;
             ++rank) {
            for (int n = 0; n < 1 << depth; ++n)
                d_sums[n + (1 << depth)] = d_sums[n] ^ symbol.ranked[rank];
            extend(depth + 1, allowance / (rank + 1), loss + symbol.loss(rank));
        }
    }

    void weigh()
    {
        columns word{};
        float loss = 0;
        for (size_t n = 0; n < d_symbols.size(); ++n) {
            const column& symbol = d_symbols[n];
            word[n] = d_sums[d_subsets[n]];
            loss += symbol.by_bits[symbol.ranked[0]] - symbol.by_bits[word[n]];
        }
        if (loss < least_loss + reach)
            losses.emplace(word, loss);
        least_loss = std::min(least_loss, loss);
    }

    const std::vector<column>& d_symbols;
    std::array<int, 4> d_chosen{};
    std::array<unsigned, 8> d_subsets{};
    std::array<uint16_t, 16> d_sums{}; // There is one for each subset of the chosen symbols.
};

//! Tries the CRC on every combination of the blocks' readings that has a fair chance.
struct packet_search {
    struct passed {
        decoded_payload payload;
        double chance;
    };

    const std::vector<std::vector<reading>>& blocks;
    size_t length;
    const settings& heard;
    nibbles all{};
    std::vector<passed> found{};

    //! `log_chance` counts the best reading for each block from `block` on.
    void extend(size_t block, double log_chance, int corrected_bits, bool is_first_choice)
    {
        if (block == blocks.size())
            return check(std::exp(log_chance), corrected_bits, is_first_choice);
        for (const reading& one : blocks[block]) {
            const double with_it = log_chance + one.log_chance - blocks[block][0].log_chance;
            if (with_it < std::log(least_checked_chance * most_rival_share))
                break;
            all.insert(all.end(), one.data.begin(), one.data.end());
            extend(block + 1, with_it, corrected_bits + one.corrected_bits,
                   is_first_choice && &one == &blocks[block][0]);
            all.resize(all.size() - one.data.size());
        }
    }

    void check(double chance, int corrected_bits, bool is_first_choice)
    {
        std::optional<bytes> data = read_payload(all, length, heard);
        if (!data)
            return;
        // Readings that differ only in the last block's padding are one.
        for (passed& earlier : found)
            if (earlier.payload.data == *data) {
                earlier.chance += chance;
                return;
            }
        found.push_back({{std::move(*data), corrected_bits, is_first_choice}, chance});
    }
};

} // namespace

std::vector<reading> decode_block(const likelihoods* symbols, int parity_bits, int rows,
                                  int spreading)
{
    std::vector<column> all;
    double best_symbols = 0;
    for (int n = 0; n < 4 + parity_bits; ++n) {
        const column& added = all.emplace_back(symbols[n], n, rows, spreading);
        best_symbols += added.by_bits[added.ranked[0]];
    }
    const block_search search(all, parity_bits);

    const double silence =
        log_chance_of_silence + 4 * rows * std::log(2) - (best_symbols - search.least_loss);
    double total = std::exp(std::min(silence, 100.0));
    std::vector<std::pair<float, columns>> words;
    for (const auto& [word, loss] : search.losses) {
        words.emplace_back(loss - search.least_loss, word);
        total += std::exp(-words.back().first);
    }
    std::sort(words.begin(), words.end());
    words.resize(std::min(words.size(), most_readings));

    std::vector<reading> readings;
    for (const auto& [loss, word] : words) {
        reading one{nibbles(rows), -loss - std::log(total), 0};
        for (int row = 0; row < rows; ++row)
            for (int bit = 0; bit < 4; ++bit)
                one.data[row] |= (word[bit] >> row & 1) << bit;
        for (size_t n = 0; n < all.size(); ++n)
            one.corrected_bits += __builtin_popcount(word[n] ^ all[n].ranked[0]);
        readings.push_back(std::move(one));
    }
    return readings;
}

std::optional<decoded_payload> choose_payload(const std::vector<std::vector<reading>>& blocks,
                                              size_t length, const settings& heard)
{
    double log_chance = 0;
    for (const std::vector<reading>& block : blocks)
        log_chance += block.empty() ? -INFINITY : block[0].log_chance;
    if (!(log_chance > std::log(least_checked_chance * most_rival_share)))
        return {};
    packet_search search{blocks, length, heard};
    search.extend(0, log_chance, 0, true);

    double total = 0;
    for (const auto& one : search.found)
        total += one.chance;
    for (auto& one : search.found)
        if (heard.has_crc
                ? one.chance > least_checked_chance && one.chance > (1 - most_rival_share) * total
                : one.chance > least_unchecked_chance)
            return std::move(one.payload);
    return {};
}

} // namespace gr::skystation::lora
