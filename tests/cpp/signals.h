// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <random>
#include <vector>

namespace gr::skystation::testing {

using dsp::sample;

//! Seeded randomness for property tests.
class chance {
public:
    explicit chance(unsigned seed) : d_engine(seed) {}

    size_t below(size_t limit) { return d_engine() % limit; }
    double between(double low, double high)
    {
        return std::uniform_real_distribution<>(low, high)(d_engine);
    }
    float gaussian() { return d_gaussian(d_engine); }

    //! Each is below `limit`, so 2 gives bits.
    std::vector<uint8_t> bytes(size_t count, size_t limit = 256)
    {
        std::vector<uint8_t> values(count);
        std::generate(values.begin(), values.end(), [&] { return below(limit); });
        return values;
    }

    void add_noise(std::vector<sample>& samples, double power)
    {
        const auto scale = static_cast<float>(std::sqrt(power / 2));
        for (sample& value : samples)
            value += scale * sample{gaussian(), gaussian()};
    }

    //! Calls `take(first, count)` for pieces of random size that make up `total`.
    template <typename Take>
    void in_pieces(size_t total, size_t longest, Take take)
    {
        for (size_t first = 0, count; first < total; first += count)
            take(first, count = std::min(total - first, 1 + below(longest)));
    }

private:
    std::mt19937 d_engine;
    std::normal_distribution<float> d_gaussian;
};

inline float largest_difference(const std::vector<sample>& one, const std::vector<sample>& other)
{
    if (one.size() != other.size())
        return INFINITY;
    float largest = 0;
    for (size_t n = 0; n < one.size(); ++n) {
        const float difference = std::abs(one[n] - other[n]);
        largest = std::max(largest, std::isnan(difference) ? INFINITY : difference);
    }
    return largest;
}

} // namespace gr::skystation::testing
