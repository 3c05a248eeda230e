// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "combining/agreement.h"

#include <memory>
#include <optional>

namespace gr::skystation::combining {

//! All that one station has lately heard.
using stretches = std::vector<std::shared_ptr<stretch>>;

//! Where another station has a chunk.
struct counterpart {
    const stretch* in;
    agreement fit;    //!< Its `first` stands for the chunk's first symbol.
    double offset_s;  //!< The other's time less this station's.
    bool is_coherent; //!< Both have a trace of the phase, so one trellis can detect them together.
};

//! How one station's time runs against another's, as their signals show.
//!
//! It keeps a few offsets, since two satellites have different delays, and so that a frame that
//! looks like another cannot displace the right one.
class alignment {
public:
    //! The evidence for an offset is gathered this far to each side of a probe.
    static constexpr ptrdiff_t trial_symbols = 12 * chunk_symbols;

    //! Looks for the chunk at `first` all over the other's stretches, unless its place is known.
    void survey(const stretch& own, ptrdiff_t first, const stretches& others, double skew_s);
    //! The best counterpart of the chunk at `first`. It follows the clocks as they drift apart.
    std::optional<counterpart> follow(const stretch& own, ptrdiff_t first, const stretches& others);

private:
    struct offset {
        double seconds, measured_at_s;
    };

    std::optional<counterpart> find(const stretch& own, ptrdiff_t first, const stretches& others,
                                    const offset& tried) const;
    bool is_worth_a_search(const stretch& own, ptrdiff_t first);
    double trial_nats(const stretch& own, ptrdiff_t first, const stretches& others,
                      const offset& tried) const;

    std::vector<offset> d_offsets; // The one that last served comes first.
    double d_searched = 0;         // These many places have been tried lately.
    double d_surveyed_s = -INFINITY;
};

} // namespace gr::skystation::combining
