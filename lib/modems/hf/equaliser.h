// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/hf/diversity.h"

namespace gr::skystation::hf {

//! What the equaliser makes of a window.
struct decisions {
    //! Near ±1, with ISI cancelled and noise left in.
    std::vector<dsp::sample> symbols;
    std::vector<float> llrs;
    //! The symbols that the burst covers.
    int begin = 0, end = 0;
};

//! Estimates a window's symbols and its channel by turns, with no need for known symbols.
//!
//! Each iteration cancels the ISI of the soft symbols, and filters what is
//! left for the least mean square error (expectation propagation). The first iteration is thus a
//! linear equaliser and the last a matched filter, which gains from an echo instead of suffering
//! it. The antennas are equalised jointly, so that one fills the notches of another.
class equaliser {
public:
    explicit equaliser(const layout& sizes);

    //! Starts from a prediction of the channel, and improves it. `earlier` is what was found in a
    //! window that lay `shift` symbols before this one.
    decisions follow(const windows& samples, joint_response& channel, const decisions& earlier = {},
                     int shift = 0);
    //! Starts from nothing: the best channel that several guesses lead to.
    joint_response acquire(const windows& samples);

private:
    void seed_priors(const decisions& earlier, int shift);
    void feed_back(const windows& samples, const joint_response& channel, int first);
    void iterate(const windows& samples, joint_response& channel, int iterations, bool is_blind);
    void filter(const windows& samples, const joint_response& channel);
    void find_burst();
    void update_priors();

    layout d_sizes;
    taper d_taper;
    dsp::fft d_taps_transform, d_forward, d_inverse;
    window_samples d_residual;
    std::vector<float> d_folded;
    decisions d_found;
    std::vector<float> d_variances; // of the noise on each of d_found.symbols
    padded_symbols d_means;         // of the symbols, given all that is known
    padded_symbols d_priors;        // the same without what the filter has just said
    float d_posterior_variance = 1, d_prior_variance = 1; // their variances
};

} // namespace gr::skystation::hf
