// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <vector>

namespace gr::skystation::bpsk {

//! One signal's part of a window, at about four samples a symbol whatever the input's rate.
using channel = std::vector<dsp::sample>;

//! The stream is cut into overlapping windows. Each finds carrier and clock from all its symbols
//! and gives only the middle ones, so a burst is locked from its first symbol to its last.
struct window_shape {
    static constexpr double least_symbols = 288, hop_symbols = 128; // at a scale of 1
    static constexpr double taper_symbols = 8; // keeps strong neighbours out of the channel

    //! A weaker signal needs a window that is `scale` times as long, a power of two.
    window_shape(double sample_rate_hz, double baud, size_t scale)
        : scale(scale),
          channel_samples(1280 * scale),
          samples(fast_size(scale * least_symbols * sample_rate_hz / baud)),
          hop(std::lround(scale * hop_symbols * sample_rate_hz / baud)),
          duration_s(samples / sample_rate_hz),
          symbols(duration_s * baud)
    {
    }

    //! The weights of the window, when it is sampled `count` times.
    std::vector<float> taper(size_t count) const
    {
        std::vector<float> weights(count);
        for (size_t n = 0; n < count; ++n) {
            const double from_edge = (std::min(n, count - 1 - n) + 0.5) * symbols / count;
            weights[n] = (1 - std::cos(dsp::pi * std::min(from_edge / taper_symbols, 1.0))) / 2;
        }
        return weights;
    }

    size_t scale;
    size_t channel_samples;
    size_t samples;
    size_t hop;
    double duration_s;
    double symbols; //!< also the baud rate, counted in bins of the window's spectrum

private:
    //! 4, 5, 6 or 7 times a power of two.
    static size_t fast_size(double least)
    {
        size_t step = 1;
        while (8.0 * step < least)
            step *= 2;
        return static_cast<size_t>(std::ceil(least / step)) * step;
    }
};

//! A window's spectrum, indexed by bins that may be negative.
struct window_spectrum {
    const dsp::sample* bins;
    ptrdiff_t size;
    bool is_iq;

    size_t index(ptrdiff_t bin) const { return (bin % size + size) % size; }
};

} // namespace gr::skystation::bpsk
