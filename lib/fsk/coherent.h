// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fsk/tones.h"

namespace gr::skystation::fsk {

//! What moves the phase of one transmitter's signal, as seen through one receiver.
struct phase_model {
    tone_pair tones;
    float skew_rad = 0; //!< the lead within runs of 1, and lag within runs of 0, of a late clock
    float rounding_rad = 0; //!< how far filters cut the corner where the tone changes
};

//! How well a model and a sequence of bits explain a window.
struct phase_fit {
    //! For each chunk, the power that follows the model over the power that does not.
    std::vector<float> coherence;
    float snr = 0;       //!< Eb/N0, as a ratio, where there is a signal
    float amplitude = 0; //!< likewise
    //! The signal energy explained in and near the block, for choosing between models.
    float evidence = 0;
};

//! Detects one window's bits by their phase, and learns the model from its own decisions.
class coherent_detector {
public:
    coherent_detector(const tone_sums& sums, std::vector<float> times, const phase_model& model,
                      const window_shape& shape);

    //! Soft bits. A `memory` near 1 suits a clean signal; a lower one forgives a wrong model.
    std::vector<float> detect(float memory) const;
    //! Improves the model, taking these bits as true. Returns the fit of the model as it was.
    phase_fit learn(const std::vector<float>& soft, float memory);
    //! Soft bits on the scale of log-likelihood ratios, with all that a run needs.
    detection result(float memory, const phase_fit& fit) const;

    const phase_model& model() const { return d_model; }
    const std::vector<float>& times() const { return d_times; }

private:
    phase_steps steps() const;

    window_shape d_shape;
    std::vector<float> d_times;
    std::vector<crossing> d_crossings;
    double d_mixed_at; // the centre frequency against which the crossings were measured
    double d_bit;      // the real bit's length in nominal ones
    phase_model d_model;
};

} // namespace gr::skystation::fsk
