// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ax25/repair.h"
#include "dsp/modem.h"

#include <deque>

namespace gr::skystation::ax25 {

//! A frame with what is known of its reception.
struct frame {
    bytes data; //!< without the FCS
    double start_s;
    double end_s;
    double baud;
    float snr_db;
    float freq_hz;
    size_t repaired_bits;
};

//! Finds the frames in one detector's bits, and keeps the places where one may be damaged.
class frame_finder {
public:
    explicit frame_finder(bool scrambled) : d_line(scrambled) {}

    //! Appends the frames that pass their FCS as they are.
    void push(const dsp::soft_run& run, std::vector<frame>& frames);
    //! The same for hard bits, one to a byte. A finder takes only one kind.
    void push(const uint8_t* bits, size_t count, double bit_s, std::vector<frame>& frames);

    //! The places noted since the last settle().
    const std::vector<suspect>& suspects() const { return d_suspects; }
    //! A frame without data that says when and how the bits were heard.
    frame describe(bit_range bits) const;
    std::optional<frame> repair(const suspect& where, size_t patterns);
    //! Forgets the suspects, and the bits that no frame can still need.
    void settle();
    size_t held_bits() const { return d_decoded.size(); }

private:
    struct flag {
        size_t position;
        bool is_certain; // next to another flag or a good frame, so no error made it
    };
    struct stretch {
        ptrdiff_t first_bit;
        double start_s, bit_s;
        float snr_db, freq_hz;
    };

    template <typename Bit>
    void decode(const Bit* bits, size_t count, std::vector<frame>& frames);
    void close_at(size_t position, std::vector<frame>& frames);
    void note_suspects(size_t closing);
    double clarity_of(bit_range bits) const;

    line_decoder d_line;
    bit_string d_decoded;
    std::vector<float> d_soft; // in step with d_decoded; empty for hard bits
    size_t d_searched = 0;
    std::vector<flag> d_flags; // the latest few
    std::deque<stretch> d_stretches;
    std::vector<suspect> d_suspects;
};

} // namespace gr::skystation::ax25
