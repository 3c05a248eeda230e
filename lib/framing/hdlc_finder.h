// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/hdlc.h"
#include "framing/timeline.h"

namespace gr::skystation::framing {

//! The HDLC that a finder listens for.
struct hdlc_kind {
    bool is_scrambled;
    std::string name{}; //!< It goes on the frames.
    bool is_guess = false;
};

//! Finds the HDLC frames in one detector's bits, and the places where one may be damaged.
class hdlc_finder : public finder {
public:
    explicit hdlc_finder(hdlc_kind kind);

    void push(const dsp::soft_run& run, findings& found) override;
    void push(const uint8_t* bits, size_t count, double bit_s, findings& found) override;
    void flush(findings& found) override;
    size_t held_bits() const { return d_decoded.size(); }

private:
    struct flag {
        size_t position;
        bool is_certain; // It follows another flag or a good frame, so no error made it.
    };

    template <typename Bit>
    void decode(const Bit* bits, size_t count, findings& found);
    void close_at(size_t position, findings& found);
    void note_suspects(size_t closing, findings& found) const;
    void drop_flags(size_t count, size_t end, findings& found);
    finding& add(bit_range bits, outcome result, findings& found) const;
    void attach_symbols(bit_range bits, finding& one) const;
    double decision_snr(bit_range bits) const;
    void forget(findings& found);

    hdlc_kind d_kind;
    std::shared_ptr<const checker> d_rules;
    fec::line_decoder d_line;
    bit_string d_decoded;
    //! They are in step with d_decoded. Hard bits are kept here only while symbols are wanted.
    std::vector<float> d_llrs;
    bool d_is_soft = false;
    size_t d_searched = 0;
    std::vector<flag> d_flags; // the latest few
    timeline d_timeline;
};

inline finder_factory hdlc(bool scrambled)
{
    return [=] { return std::make_unique<hdlc_finder>(hdlc_kind{scrambled}); };
}

} // namespace gr::skystation::framing
