// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include "modems/skywave/front_end.h"

namespace gr::skystation::skywave {

//! One search covers this much to each side; further out, the matched filter loses over 0.5 dB.
constexpr double search_reach_hz = 250;

struct detection {
    arrival start;
    float strength; //!< over the mean that noise gives on one antenna
};

//! Takes out of the second antenna what it shares with the first, which the tests below would
//! otherwise count twice.
std::vector<signal> decorrelated(std::vector<signal> antennas);

//! Correlates with each antenna's preamble, at every half symbol and every frequency.
class preamble_search {
public:
    //! Appends what starts in the `count` symbols from `first` on, within `reach_hz` of its tuning.
    void search(front_end& input, arrival first, int count, double reach_hz,
                std::vector<detection>& found);

private:
    dsp::fft d_transform{preamble_length};
};

//! Weighs kinds of block by their known symbols, with no need for an estimate of the channel.
class kind_test {
public:
    //! Takes the strongest paths from a preamble, in samples that start as channel.h says.
    explicit kind_test(const std::vector<signal>& samples);

    //! The log-likelihood ratio against noise, of each kind's header in turn.
    std::vector<float> headers(const std::vector<signal>& samples) const;
    //! The same of the header and all the pilots of one kind.
    float whole_block(const block_kind& kind, const std::vector<signal>& samples) const;

private:
    float evidence(const std::vector<signal>& known, const std::vector<signal>& samples) const;

    std::array<int, 3> d_taps;
};

} // namespace gr::skystation::skywave
