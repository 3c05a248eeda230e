// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/bit_string.h"
#include "framing/finder.h"

namespace gr::skystation::framing {

//! Anything that is not a number, or whose square is not finite, becomes an erasure.
inline float usable_llr(float llr) { return std::abs(llr) < 1e15f ? llr : 0; }

//! When and how each of the bits that a finder holds was heard.
class timeline {
public:
    bool empty() const { return d_stretches.empty(); }
    //! The run's bits are held from `position` on.
    void add(const dsp::soft_run& run, size_t position)
    {
        d_stretches.push_back(
            {static_cast<ptrdiff_t>(position), run.start_s, run.bit_s, run.snr_db, run.freq_hz});
    }

    void drop_front(size_t count)
    {
        for (stretch& kept : d_stretches)
            kept.first_bit -= static_cast<ptrdiff_t>(count);
        if (!empty())
            d_stretches.erase(d_stretches.begin(), stretch_at(0));
    }

    //! A frame without data that says when and how the bits were heard.
    frame describe(bit_range bits) const
    {
        auto first = stretch_at(bits.begin), last = stretch_at(bits.end);
        frame found{{}, first->time_s(bits.begin), last->time_s(bits.end)};
        // The first and last stretches may be partly noise; leave them out where there are others.
        if (last - first >= 2)
            ++first, --last;
        found.baud = 1 / first->bit_s;
        for (auto at = first; at <= last; ++at) {
            found.snr_db += at->snr_db / (last - first + 1);
            found.freq_hz += at->freq_hz / (last - first + 1);
        }
        return found;
    }

private:
    struct stretch {
        ptrdiff_t first_bit;
        double start_s, bit_s;
        float snr_db, freq_hz;

        double time_s(ptrdiff_t bit) const { return start_s + (bit - first_bit) * bit_s; }
    };

    std::vector<stretch>::const_iterator stretch_at(ptrdiff_t bit) const
    {
        return std::prev(
            std::partition_point(d_stretches.begin() + 1, d_stretches.end(),
                                 [&](const stretch& one) { return one.first_bit <= bit; }));
    }

    std::vector<stretch> d_stretches;
};

} // namespace gr::skystation::framing
