// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace gr::skystation::band {

//! Measures a part of a stream's values, to tell silence and clipping from noise.
class level_meter {
public:
    void measure(const float* values, size_t count)
    {
        for (; d_next < count; d_next += stride) {
            const float value = values[d_next];
            side& reached = value < 0 ? d_below : d_above;
            if (std::abs(value) > reached.peak)
                reached = {std::abs(value), 0};
            reached.count += value != 0 && std::abs(value) == reached.peak;
            d_energy += value * value;
            ++d_count;
        }
        d_next -= count;
    }

    double rms() const { return d_count ? std::sqrt(d_energy / d_count) : 0; }
    double peak() const { return std::max(d_above.peak, d_below.peak); }
    double clipped_share() const { return d_count ? (d_above.count + d_below.count) / d_count : 0; }

private:
    static constexpr size_t stride = 61; // odd, so as to take I and Q in turn

    struct side {
        float peak = 0;
        double count = 0;
    };

    side d_above, d_below;
    double d_energy = 0, d_count = 0;
    size_t d_next = 0;
};

} // namespace gr::skystation::band
