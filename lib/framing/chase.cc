// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/chase.h"

#include <algorithm>
#include <cmath>
#include <queue>

namespace gr::skystation::framing {
namespace {

//! Bits that are wrong or right together.
struct weak_spot {
    float cost;
    size_t first;
};

constexpr size_t neighbourhood_bits = 4;

bool are_tied(float one, float other) { return std::abs(one) == std::abs(other); }

std::vector<weak_spot> least_reliable(const float* llrs, size_t count, size_t most)
{
    std::vector<weak_spot> spots;
    for (size_t n = 0; n < count; ++n) {
        const float cost = std::abs(llrs[n]);
        if (spots.size() == most && cost >= spots.back().cost)
            continue;
        if (std::any_of(llrs + n - std::min(n, neighbourhood_bits), llrs + n,
                        [&](float earlier) { return are_tied(earlier, cost); }))
            continue;
        const auto dearer = std::find_if(spots.begin(), spots.end(),
                                         [&](const weak_spot& other) { return other.cost > cost; });
        spots.insert(dearer, {cost, n});
        spots.resize(std::min(spots.size(), most));
    }
    return spots;
}

} // namespace

std::vector<std::vector<size_t>> test_patterns(const float* llrs, size_t count, size_t most)
{
    if (!most)
        return {};
    const std::vector<weak_spot> spots = least_reliable(llrs, count, most);
    // Each set leads to two dearer ones: the next spot is added, or replaces the last.
    // That reaches every set once, cheapest first.
    using costed_set = std::pair<float, std::vector<size_t>>;
    std::priority_queue<costed_set, std::vector<costed_set>, std::greater<>> sets;
    if (!spots.empty())
        sets.push({spots[0].cost, {0}});

    std::vector<std::vector<size_t>> patterns;
    while (patterns.size() < most && !sets.empty()) {
        auto [cost, set] = sets.top();
        sets.pop();
        auto& pattern = patterns.emplace_back();
        for (size_t index : set)
            for (size_t n = spots[index].first, last = n;
                 n < count && n <= last + neighbourhood_bits; ++n)
                if (are_tied(llrs[n], spots[index].cost))
                    pattern.push_back(last = n);

        if (const size_t next = set.back() + 1; next < spots.size()) {
            set.back() = next;
            sets.push({cost - spots[next - 1].cost + spots[next].cost, set});
            set.insert(set.end() - 1, next - 1);
            sets.push({cost + spots[next].cost, set});
        }
    }
    return patterns;
}

} // namespace gr::skystation::framing
