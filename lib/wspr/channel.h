// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "wspr/code.h"
#include "wspr/tones.h"

//! The path's gain as a random process, followed from symbol to symbol by Kalman filters.
//! One model spans the range from a steady carrier to a gain that is new in every symbol.
namespace gr::skystation::wspr {

//! Paths are graded from 0, steady, upwards; from grade 1 on, each has twice the Doppler spread.
constexpr int roughest_grade = 9;
//! Not a path, but a sender whose phase jumps at every symbol.
constexpr int jumping_grade = roughest_grade + 1;

//! Twice the rms width of the gain's spectrum.
double spread_hz(double grade);

//! The share of a gain's power that lies in its mean over a symbol.
double mean_share(int grade);

struct channel {
    int grade = 0;
    //! Above 0 the level is steady, and this is the chance of a jump in phase at each symbol.
    float jump_chance = 0;
    double power = 0;                                         //!< of the signal
    per_symbol<std::array<double, tone_count>> inverse_noise; //!< 1 over the noise and interference

    //! Sets the powers from the tones that the sync bits, or the whole word, leave empty.
    void measure(const tones& heard, double noise_floor, const codeword* word = nullptr);
};

//! The log of the odds that these tones hold a signal, with this word or with any, not just noise.
double evidence(const tones& heard, const channel& path, const codeword* word = nullptr);

//! The gain in each symbol, given the word; and the signal's mean power.
std::pair<per_symbol<gain>, double> smooth_gains(const tones& heard, const channel& path,
                                                 const codeword& word);

//! A Kalman filter's state.
struct gain_estimate {
    gain value;
    double mean_variance, slope_variance;
    std::complex<double> covariance;
};

class demodulation {
public:
    demodulation(const tones& heard, const channel& path);

    //! Each bit, judged with the gain that all the other symbols suggest.
    soft_bits soft() const;
    //! log2 of the word's probability, over that of one picked blindly. The probabilities of all
    //! 2^162 bit patterns add up to 1 whatever was received, however wrong the model.
    double likelihood_bits(const codeword& word) const;

private:
    //! P(1) / P(0) for each bit, given the earlier bits of `word` if there is one.
    per_symbol<double> odds(const codeword* word) const;

    const tones& d_heard;
    const channel& d_path;
    per_symbol<gain_estimate> d_from_after;
};

} // namespace gr::skystation::wspr
