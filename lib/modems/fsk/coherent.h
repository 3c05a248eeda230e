// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/fsk/tones.h"

namespace gr::skystation::fsk {

//! What moves the phase of one transmitter's signal, as seen through one receiver.
struct phase_model {
    tone_pair tones;
    float skew_rad = 0; //!< the lead within runs of 1, and lag within runs of 0, of a late clock
    float rounding_rad = 0; //!< how far filters cut the corner where the tone changes
    double drift = 0;       //!< the tones' rise per bit; they are given for the block's middle
    float tilt = 0;         //!< the logarithm of the upper tone's amplitude over the lower one's
    bool has_neighbour = false; //!< another signal is strong enough to leak into this one
};

//! How well a model and a sequence of bits explain a window.
struct phase_fit {
    mer_profile coherence;
    float snr = 0;       //!< Eb/N0, as a ratio, where there is a signal
    float amplitude = 0; //!< likewise
    //! The signal energy explained, for choosing between models.
    float evidence = 0;
    //! For each chunk, the part of its rms amplitude that is in phase with the decided path.
    std::vector<float> in_phase;
    float changes_per_bit = 0;
};

//! Detects one window's bits by their phase, and learns the model from its own decisions.
class coherent_detector {
public:
    coherent_detector(const tone_sums& sums, std::vector<float> times, const phase_model& model,
                      const window_shape& shape);

    //! Soft bits. A `memory` near 1 suits a clean signal; a lower one forgives a wrong model.
    std::vector<float> detect(float memory) const;
    //! Improves the model, taking these bits as true. Returns the fit of the model as it was.
    //! In a weak signal no chunk stands out from noise, so all count alike.
    phase_fit learn(const std::vector<float>& soft, float memory, bool is_weak = false);
    //! Moves the model to the best of eight points along a line, `step` apart, without deciding
    //! any bit. Returns the score per bit there.
    float search(const tone_pair& step, float memory);
    //! Brings each stretch to unit power, since the noise between bursts can be the louder.
    //! Returns the power that each chunk had.
    std::vector<float> level();
    detection result(float memory, const phase_fit& fit) const;
    //! Adds the SNR and the frequency, and brings the bits to the scale of log-likelihood ratios.
    void describe(detection& found, const phase_fit& fit) const;

    //! Its phase is measured against the window's 0 Hz, so that windows can be joined.
    dsp::phase_trace trace() const;

    const std::vector<float>& times() const { return d_times; }
    const phase_model& model() const { return d_model; }
    void set_tones(const tone_pair& tones) { d_model.tones = tones; }

private:
    phase_steps steps() const;
    void remove_drift(double drift);

    window_shape d_shape;
    std::vector<float> d_times;
    std::vector<crossing> d_crossings;
    double d_mixed_at;     // the centre frequency against which the crossings were measured
    float d_levelled_tilt; // the tilt that was taken out of them
    double d_bit;          // the real bit's length in nominal ones
    phase_model d_model;
};

} // namespace gr::skystation::fsk
