// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/lora/acquisition.h"
#include "modems/lora/list_decoder.h"

#include <array>

namespace gr::skystation::lora {

//! Follows a packet's phase, frequency, drift, delay and stretch with one Kalman filter. The phase
//! is unbroken from chirp to chirp, and knowing it is worth a decibel. Where it proves not to be,
//! the filter trusts it less, and goes by the places of the peaks.
class tracker {
public:
    tracker(tables& shared, const settings& sought, const packet_start& start);

    //! The shifts that a symbol may have.
    struct alphabet {
        int first, step, count;
        bool is_falling = false;
    };
    struct symbol {
        likelihoods by_shift;
        int shift;       //!< It is the likeliest of the alphabet.
        double evidence; //!< It is the log-likelihood of the alphabet as a whole, against noise.
    };

    //! Measures the next symbol, learns from it and moves on.
    symbol read(correlator& symbols, alphabet allowed);
    void skip(double symbols);
    const course& next() const { return d_course; }
    //! It is the mean so far, within the signal's bandwidth.
    double snr_db() const { return dsp::to_db(d_signal_sum / d_noise_sum / d_chips); }

private:
    enum state { phase, frequency, drift, delay, stretch, states };
    using vector = std::array<double, states>;

    void learn(const sample* shifts, int shift, double snr, double chance, bool is_falling);
    void correct(const vector& weights, double error, double variance);

    int d_chips;
    const std::vector<sample>* d_chirp;
    double d_usual_drift;
    course d_course;
    std::array<vector, states> d_covariance{};
    double d_roughness = 0; // The phase's errors have lately had this much more variance than due.
    float d_amplitude;
    double d_signal_sum = 0, d_noise_sum = 1e-30;
};

} // namespace gr::skystation::lora
