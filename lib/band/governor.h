// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::skystation::band {

//! How much of its work a receiver does.
struct effort {
    bool may_guess;
    size_t most_signals;
};

//! Keeps a live receiver up with its samples. It gives up guesses first, and then signals.
class governor {
public:
    explicit governor(size_t most_signals) : d_full{true, most_signals}, d_allowed(d_full) {}

    //! Takes note that so many seconds of samples took so long, with so many signals being decoded.
    void note(double samples_s, double busy_s, size_t decoded_signals);
    const effort& allowed() const { return d_allowed; }

private:
    effort d_full, d_allowed;
    double d_samples_s = 0, d_busy_s = 0, d_easy_s = 0;
};

} // namespace gr::skystation::band
