// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/chase.h"
#include "framing/timeline.h"

namespace gr::skystation::framing {

//! Finds the HDLC frames in one detector's bits, and keeps the places where one may be damaged.
class hdlc_finder : public finder {
public:
    explicit hdlc_finder(bool scrambled) : d_line(scrambled) {}

    void push(const dsp::soft_run& run, std::vector<frame>& frames) override;
    void push(const uint8_t* bits, size_t count, double bit_s, std::vector<frame>& frames) override;
    void end_batch(size_t patterns, duplicate_filter& heard, std::vector<frame>& frames) override;
    size_t held_bits() const { return d_decoded.size(); }

private:
    struct flag {
        size_t position;
        bool is_certain; // next to another flag or a good frame, so no error made it
    };

    template <typename Bit>
    void decode(const Bit* bits, size_t count, std::vector<frame>& frames);
    void close_at(size_t position, std::vector<frame>& frames);
    void note_suspects(size_t closing);
    std::optional<frame> repair(const suspect& where, size_t patterns);
    double decision_snr(bit_range bits) const;
    void forget();

    fec::line_decoder d_line;
    bit_string d_decoded;
    std::vector<float> d_llrs; // in step with d_decoded; empty for hard bits
    size_t d_searched = 0;
    std::vector<flag> d_flags; // the latest few
    timeline d_timeline;
    std::vector<suspect> d_suspects;
};

inline finder_factory hdlc(bool scrambled)
{
    return [=] { return std::make_unique<hdlc_finder>(scrambled); };
}

} // namespace gr::skystation::framing
