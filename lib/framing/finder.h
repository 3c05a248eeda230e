// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/modem.h"
#include "framing/frame.h"

#include <functional>
#include <optional>

namespace gr::skystation::framing {

//! Whether CCSDS's randomiser was used, in a framing where that is an option.
struct scrambling {
    bool is_scrambled; //!< The data was read so.
    //! The randomiser is itself a Reed-Solomon word of full length, so such a frame passes with it
    //! and without it.
    bool fits_either;
};

//! One framing's explanation of a stretch of one detector's bits. It holds symbols only if they
//! were asked for, or are worth repair.
struct finding : soft_frame {
    int detector = 0;
    bool is_guess = false;      //!< The framing was searched for, and not named by the user.
    bool is_sure = true;        //!< The sync word is beyond chance, so a failure is worth telling.
    bool is_repairable = false; //!< It failed, and Chase decoding may mend it.
    //! Another framing's bits give such a frame too often, so it stands only on a signal that has
    //! proved to use this one.
    bool needs_proof = false;
    std::optional<scrambling> scrambled{};
};

//! Checks the soft frames of one framing.
class checker {
public:
    virtual ~checker() = default;

    //! The frame in the symbols, if there is one. The finding holds no symbols.
    virtual std::optional<finding> check(const soft_frame& soft, size_t repair_patterns) const = 0;
};

struct findings {
    std::vector<finding> list;
    bool wants_symbols = false; //!< Every finding is to hold them.
};

//! What a framing implements: it finds frames in one detector's bits.
class finder {
public:
    virtual ~finder() = default;

    virtual void push(const dsp::soft_run& run, findings& found) = 0;
    //! The same for hard bits, one to a byte. A finder takes only one kind.
    virtual void push(const uint8_t* bits, size_t count, double bit_s, findings& found) = 0;
    //! The bits end here: appends the frames that a code can complete without the rest.
    virtual void flush(findings&) {}
    //! Whether a packet that covers this time is still coming in at `now_s`, behind a sync word
    //! that is beyond chance.
    virtual bool is_reading(double /*time_s*/, double /*now_s*/) const { return false; }
};

using finder_factory = std::function<std::unique_ptr<finder>()>;

} // namespace gr::skystation::framing
