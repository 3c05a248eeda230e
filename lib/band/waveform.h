// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/deframer.h"
#include "modems/fsk/demodulator.h"
#include "spectrum/classifier.h"

#include <optional>

//! A receiver for every signal in a band: detect, then decode.
namespace gr::skystation::band {

//! A demodulator, and the framings to look for in its symbols.
struct waveform {
    struct deframing {
        std::string mode; //!< what its frames are called; a suffix `-auto` stands for their framing
        framing::finder_factory make_finder;
    };

    //! With no search given, a demodulator searches as far as it would on its own.
    using factory = std::function<std::unique_ptr<dsp::demodulator>(
        double rate_hz, std::optional<double> search_hz)>;

    std::string modulation; //!< as in a mode's name
    double baud;
    factory make_demodulator;
    std::vector<deframing> framings;
    std::optional<fsk::afsk_tones> tones{}; //!< where they were found and not given
    factory make_for_hdlc{}; //!< a cheaper one, for a signal that turns out to have no code

    //! Whether a signal of this width in IQ may be this one.
    bool may_have_width(double width_hz) const;
    //! Whether it is made for skywave, and so finds its way through fades that would end a track.
    bool is_for_fading() const;
    //! Whether it is unscrambled, so that a run of one byte looks like a few carriers.
    bool may_be_all_lines() const;
    //! How it bears a retuned receiver's steps, if they harm it.
    std::optional<spectrum::modulation> stepped_as(bool is_iq) const;
    bool is_like(const waveform& other) const;
};

//! What a frame from such a deframer is called.
std::string mode_of(const framing::frame& found, const std::string& mode);

//! With every framing.
waveform waveform_for(const spectrum::estimate& found, bool is_iq);

const char* name_of(spectrum::modulation kind);

} // namespace gr::skystation::band
