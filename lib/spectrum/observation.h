// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum/clocks.h"

#include <list>
#include <optional>

namespace gr::skystation::spectrum {

//! A signal is from this many bauds wide to this many.
constexpr double least_width_bauds = 0.4, most_width_bauds = 14;

enum class view {
    iq,        //!< It is a signal in a radio's band.
    ssb_audio, //!< It is a signal within a receiver's audio, and has been cut out as IQ.
    fm_audio,  //!< It is the whole of a receiver's audio, taken for a discriminator's output.
};

//! A stretch of one signal, and the features that tell what it is. Each is worked out when a modem
//! first asks for it, and kept for the others.
class observation {
public:
    //! The signal lies in `band` of the samples, whose 0 Hz is `tuned_hz` in the receiver's input.
    observation(view kind, const series& signal, const span& band, double tuned_hz = 0);

    const view kind;
    const excerpt samples;
    const double width_hz;
    const double offset_hz; //!< It is the centre of the signal's power in the samples.
    const double centre_hz; //!< It is the same in the receiver's input.
    bool is_group = false;  //!< Its spectrum is several peaks apart.

    //! The signal at 0 Hz, with little noise beside it.
    const series& filtered();
    //! The share of that which is one tone, however that drifts.
    float tone_share();
    //! Whether its amplitude is about steady, as that of FM is.
    bool has_constant_envelope();
    //! Whether its square has one line near the centre, as BPSK's has.
    bool squares_to_a_line();
    //! The clocks in its power, where PSK shows one.
    const std::vector<clock_line>& power_clocks();
    //! The clocks in its turn over about a symbol, where narrow FSK shows one even if it is weak.
    const std::vector<clock_line>& turn_clocks();

    //! Its frequency in hertz from its centre, or the audio itself.
    const excerpt& fm_audio();
    //! The clear clocks of two levels in that.
    const std::vector<clock_line>& level_clocks();
    //! Its frequency through a filter of this width.
    excerpt discriminated(double filter_hz) const;
    //! A part of that audio, as a signal of its own.
    observation& audio_band(const span& band);

private:
    std::vector<clock_line> clocks_at_lag(size_t lag);

    std::optional<series> d_filtered;
    std::optional<bool> d_squares_to_a_line;
    std::optional<std::vector<clock_line>> d_power_clocks, d_turn_clocks, d_level_clocks;
    std::optional<excerpt> d_fm_audio;
    std::list<observation> d_audio_bands;
};

} // namespace gr::skystation::spectrum
