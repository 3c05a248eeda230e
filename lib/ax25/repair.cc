// SPDX-License-Identifier: GPL-3.0-or-later
#include "ax25/repair.h"

#include <algorithm>
#include <cmath>
#include <queue>

namespace gr::skystation::ax25 {
namespace {

//! Bits that are wrong or right together.
struct doubt {
    float cost;
    size_t first;
};

constexpr size_t neighbourhood_bits = 4;

bool share_a_doubt(float one, float other) { return std::abs(one) == std::abs(other); }

std::vector<doubt> cheapest_doubts(const float* soft, size_t count, size_t most)
{
    std::vector<doubt> doubts;
    for (size_t n = 0; n < count; ++n) {
        const float cost = std::abs(soft[n]);
        if (doubts.size() == most && cost >= doubts.back().cost)
            continue;
        if (std::any_of(soft + n - std::min(n, neighbourhood_bits), soft + n,
                        [&](float earlier) { return share_a_doubt(earlier, cost); }))
            continue;
        const auto dearer = std::find_if(doubts.begin(), doubts.end(),
                                         [&](const doubt& other) { return other.cost > cost; });
        doubts.insert(dearer, {cost, n});
        doubts.resize(std::min(doubts.size(), most));
    }
    return doubts;
}

void invert(bit_string& decoded, size_t origin, const std::vector<size_t>& errors, uint64_t spread)
{
    for (size_t error : errors)
        for (uint64_t rest = spread; rest; rest &= rest - 1)
            if (const size_t position = origin + error + __builtin_ctzll(rest);
                position < decoded.size())
                decoded.flip(position);
}

//! The frame between the two flags that enclose `where.must_hold`.
std::optional<repaired_frame> frame_around(const bit_string& decoded, const suspect& where)
{
    std::optional<size_t> opening, closing = find_flag(decoded, where.bits);
    while (closing && *closing < where.must_hold.begin) {
        opening = closing;
        closing = find_flag(decoded, {*closing + 1, where.bits.end});
    }
    if (!opening || !closing || *closing < where.must_hold.end)
        return std::nullopt;
    const bit_range bits{*opening + flag_bits, *closing};
    if (auto data = read_frame(decoded, bits))
        return repaired_frame{std::move(*data), bits, 0};
    return std::nullopt;
}

} // namespace

double clarity(const float* soft, size_t count)
{
    double sum = 0, squares = 0;
#pragma omp simd reduction(+ : sum, squares)
    for (size_t n = 0; n < count; ++n) {
        sum += std::abs(soft[n]);
        squares += static_cast<double>(soft[n]) * soft[n];
    }
    return sum > 0 ? sum * sum / std::max(count * squares - sum * sum, 1e-9 * sum * sum) : 0;
}

std::vector<std::vector<size_t>> likely_errors(const float* soft, size_t count, size_t most)
{
    const std::vector<doubt> doubts = cheapest_doubts(soft, count, most);
    // Each set leads to two dearer ones: the next doubt is added, or replaces the last.
    // That reaches every set once, cheapest first.
    using costed_set = std::pair<float, std::vector<size_t>>;
    std::priority_queue<costed_set, std::vector<costed_set>, std::greater<>> sets;
    if (!doubts.empty())
        sets.push({doubts[0].cost, {0}});

    std::vector<std::vector<size_t>> patterns;
    while (patterns.size() < most && !sets.empty()) {
        auto [cost, set] = sets.top();
        sets.pop();
        auto& pattern = patterns.emplace_back();
        for (size_t index : set)
            for (size_t n = doubts[index].first, last = n;
                 n < count && n <= last + neighbourhood_bits; ++n)
                if (share_a_doubt(soft[n], doubts[index].cost))
                    pattern.push_back(last = n);

        if (const size_t next = set.back() + 1; next < doubts.size()) {
            set.back() = next;
            sets.push({cost - doubts[next - 1].cost + doubts[next].cost, set});
            set.insert(set.end() - 1, next - 1);
            sets.push({cost + doubts[next].cost, set});
        }
    }
    return patterns;
}

std::optional<repaired_frame> repair(bit_string& decoded, const float* soft, const suspect& where,
                                     uint64_t error_spread, size_t patterns)
{
    // The descrambler carries an error forward, even over an opening flag that it leaves whole.
    const size_t origin = where.bits.begin - std::min(where.bits.begin, line_decoder::memory_bits);
    for (const auto& errors : likely_errors(soft + origin, where.bits.end - origin, patterns)) {
        invert(decoded, origin, errors, error_spread);
        auto frame = frame_around(decoded, where);
        invert(decoded, origin, errors, error_spread);
        if (frame) {
            frame->flipped_bits = errors.size();
            return frame;
        }
    }
    return std::nullopt;
}

} // namespace gr::skystation::ax25
