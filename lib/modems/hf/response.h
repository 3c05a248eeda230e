// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/hf/downconverter.h"
#include "modems/hf/layout.h"

#include <array>

namespace gr::skystation::hf {

//! How much each symbol of a window counts in an estimate. The ends do not: symbols from outside
//! the window fall there.
struct taper {
    explicit taper(int symbols);

    std::vector<float> weight; //!< adds up to 1
    std::vector<float> time;   //!< in windows from the centre
    float time_variance = 0;
    float gain_noise = 0, slope_noise = 0; //!< of a weighted mean of unit noise, and of its moment
};

//! A window's symbols, with zeros on both sides for as far as a response reaches.
class padded_symbols {
public:
    explicit padded_symbols(const layout& sizes)
        : d_reach(sizes.reach), d_values(sizes.window + 2 * sizes.reach)
    {
    }

    float* data() { return &d_values[d_reach]; }
    const float* data() const { return &d_values[d_reach]; }

private:
    int d_reach;
    std::vector<float> d_values;
};

//! What one symbol looks like on arrival, through pulse and paths, and the noise around it.
//!
//! It has a tap every half symbol, whose gain moves in a straight line across the window. Skywave
//! has few paths, so taps that do not stand out of the noise are held at zero.
class response {
public:
    struct tap {
        dsp::sample gain, slope;          //!< at the window's centre, and per window
        float power = 0, slope_power = 0; //!< as last measured, before any shrinking
        float smoothed_power = 0, smoothed_slope_power = 0; //!< the same over recent windows
    };

    //! With no path yet.
    response(const layout& sizes, float noise);
    //! Adds a path that peaks this many half symbols after the tick.
    void add_path(int halves, dsp::sample gain);

    const std::vector<tap>& taps() const { return d_taps; }
    //! Of a symbol, at a time in windows from the centre, as a polynomial: constant term first.
    std::array<float, 3> energy() const;
    //! The power of white noise in a sample.
    float noise() const { return d_noise; }
    //! Eb/N0, as a ratio.
    float snr() const { return energy()[0] / d_noise; }
    //! How fast all paths turn together, in radians per window.
    float spin_rad() const;
    //! How far they have turned together since an earlier estimate, in radians.
    float angle_from(const response& earlier) const;

    //! Takes the signal of these symbols out of the samples.
    void subtract(const padded_symbols& symbols, const taper& shape, window_samples& samples) const;
    //! Zeroes the ends of the samples, as far as symbols from outside the window reach into them.
    void clear_ends(window_samples& samples) const;
    //! Adds the matched filter's output, over the noise: one value for each symbol.
    void match(const window_samples& samples, const taper& shape, dsp::sample* output) const;
    //! Whether a later path is about as strong as the first, which leaves notches in the band.
    bool has_spectral_nulls() const;
    //! Decision feedback: decides the symbols from `first` on, in turn and by the early path alone.
    //! `residual` is what subtract() left of the samples, with those symbols at zero.
    void decision_feedback(int first, const taper& shape, padded_symbols& symbols,
                           window_samples& residual) const;
    //! Moves each tap, and the noise, to explain what subtract() left of the samples.
    //! `symbol_variance` is the symbols' mean variance. Taps at zero are tried only if
    //! `seeks_paths`.
    void refit(const padded_symbols& symbols, float symbol_variance, const taper& shape,
               bool seeks_paths, window_samples& residual);

    //! Predicts the response some windows later, where the oscillator spins `retuned_rad` faster.
    void advance(float windows, float retuned_rad);
    //! Of the paths, in symbols after the tick.
    float mean_delay() const;
    //! Moves the paths by a symbol.
    void shift(bool is_earlier);

private:
    //! The index of the first tap that lies past the centre of the energy.
    size_t middle() const;
    int delay_of(size_t index) const { return static_cast<int>(index / 2) - d_reach; }

    int d_reach;
    std::vector<tap> d_taps;
    float d_noise;
};

//! Rough channels for a window of which nothing is known, from how its samples correlate.
std::vector<response> first_guesses(const window_samples& samples, const layout& sizes,
                                    const taper& shape);

} // namespace gr::skystation::hf
