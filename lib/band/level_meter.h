// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

namespace gr::skystation::band {

//! Measures a part of a stream's samples, to tell silence and clipping from noise.
class level_meter {
public:
    //! Audio has no imaginary part.
    void measure(const dsp::sample* samples, size_t count)
    {
        for (; d_next < count; d_next += stride) {
            const dsp::sample value = samples[d_next];
            const bool is_i_at_limit = reaches_limit(value.real());
            const bool is_q_at_limit = reaches_limit(value.imag());
            d_corners += is_i_at_limit && is_q_at_limit;
            d_energy += std::norm(value);
            ++d_count;
        }
        d_next -= count;
    }

    double rms() const { return d_count ? std::sqrt(d_energy / d_count) : 0; }
    double peak() const { return std::max(d_above.peak, d_below.peak); }
    //! It is the share of the samples that have a part at the limit.
    double clipped_share() const
    {
        return d_count ? (d_above.count + d_below.count - d_corners) / d_count : 0;
    }
    //! A clean signal has peaks too, but never has them in I and in Q at once.
    bool is_clipped_iq() const { return d_corners > 3 + d_count / 50 && peak() > least_limit; }

private:
    static constexpr size_t stride = 61;
    static constexpr float least_limit = 0.05f; // A faint input has few steps, and often tops them.

    struct side {
        float peak = 0;
        double count = 0;
    };

    bool reaches_limit(float value)
    {
        side& reached = value < 0 ? d_below : d_above;
        if (std::abs(value) > reached.peak) {
            reached = {std::abs(value), 0};
            d_corners = 0;
        }
        const bool is_at_limit = value != 0 && std::abs(value) == reached.peak;
        reached.count += is_at_limit;
        return is_at_limit;
    }

    side d_above, d_below;
    double d_energy = 0, d_count = 0, d_corners = 0;
    size_t d_next = 0;
};

} // namespace gr::skystation::band
