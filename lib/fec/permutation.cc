// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/permutation.h"

#include <algorithm>
#include <numeric>
#include <random>

namespace gr::skystation::fec {

std::vector<uint32_t> random_permutation(size_t size)
{
    std::vector<uint32_t> order(size);
    std::iota(order.begin(), order.end(), 0);
    std::mt19937 random(size); // std::shuffle differs from one library to the next
    for (size_t n = 1; n < size; ++n)
        std::swap(order[n], order[random() % (n + 1)]);
    return order;
}

std::vector<uint32_t> s_random_permutation(size_t size, size_t spread)
{
    std::vector<uint32_t> order = random_permutation(size);
    std::vector<int16_t> near_recent(size + 2 * spread); // for each value, offset by `spread`
    const auto mark = [&](uint32_t value, int change) {
        for (size_t k = 0; k <= 2 * spread; ++k)
            near_recent[value + k] += change;
    };
    for (size_t n = 0; n < size; ++n) {
        const auto is_far = [&](uint32_t value) { return !near_recent[value + spread]; };
        if (const auto far = std::find_if(order.begin() + n, order.end(), is_far);
            far != order.end())
            std::swap(order[n], *far);
        mark(order[n], 1);
        if (n >= spread)
            mark(order[n - spread], -1);
    }
    return order;
}

} // namespace gr::skystation::fec
