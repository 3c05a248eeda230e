// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "combining/stretch.h"

#include <array>

namespace gr::skystation::combining {

//! How well some symbols fit those of another stretch, at the place where they fit best.
struct agreement {
    ptrdiff_t first = 0; //!< in the other stretch
    float polarity = 1;
    //! The log odds that the same symbols were sent, against unrelated ones.
    double evidence_nats = 0;
    //! The log odds against that, in the part where they are highest.
    double doubt_nats = 0;
    //! In some part both are sure of different symbols, as two frames that merely look alike are.
    bool is_contradicted = false;
    //! No other place that was tried comes near, as several do in a preamble.
    bool is_distinct = false;
};

//! Compares beliefs with the other's from `expected` on, and up to `reach` symbols to each side.
//! Contradictions within `margin` symbols of the ends do not count.
agreement compare(const std::vector<float>& beliefs, const stretch& other, ptrdiff_t expected,
                  ptrdiff_t reach, size_t margin = 0);

//! A place where another stretch has nearly the decisions of a probe, in either polarity.
struct sighting {
    const stretch* in;
    ptrdiff_t first;
    int excess; //!< of the decisions that agree over those that do not, or the reverse
};

//! Some decisions to look for in other stretches.
class probe {
public:
    static constexpr ptrdiff_t symbols = 2 * chunk_symbols;

    //! `first` is the start of a chunk, and the stretch holds all the probe's symbols.
    probe(const stretch& source, ptrdiff_t first);

    //! Whether it repeats itself as a preamble does, and so would fit in many places.
    bool is_periodic() const;
    //! Appends its sightings that begin in this range of indices. Returns how many it tried.
    ptrdiff_t search(const stretch& other, ptrdiff_t from, ptrdiff_t to,
                     std::vector<sighting>& found) const;

private:
    std::array<uint64_t, symbols / 64> d_words;
};

} // namespace gr::skystation::combining
