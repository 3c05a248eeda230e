// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"
#include "dsp/vectorised.h"

#include <array>
#include <vector>

//! Viterbi searches over the last three bits, with soft output: each bit's magnitude is the margin
//! by which the best path beats the best one that has the other value there.
namespace gr::skystation::fsk {

//! The signal from the centre of one bit to the centre of the next, correlated with each of the
//! four shapes it can have. The index is 2·earlier + later. For the true shape, the value is the
//! signal's phasor at the boundary between the two bits.
struct crossing {
    float4 re;
    float4 im;

    dsp::sample operator[](int shape) const { return {re[shape], im[shape]}; }
};

//! How the phase of a continuous-phase signal moves.
struct phase_steps {
    std::array<dsp::sample, 2> across_bit;     //!< the turn during a 0, and during a 1
    std::array<dsp::sample, 4> isi_correction; //!< takes out each shape's own bias
};

//! Detects continuous-phase FSK by per-survivor processing: each path carries its own phase
//! reference, of which the share `memory` is kept from bit to bit. Bit k is the later one of
//! crossing k.
std::vector<float> detect_per_survivor(const std::vector<crossing>& crossings,
                                       const phase_steps& steps, float memory);

//! One receiver's crossings, free of bias, and the turn of its phase during a 0 and during a 1.
struct reception {
    std::vector<crossing> crossings;
    std::array<dsp::sample, 2> across_bit;
};

//! The same for several receptions of the same bits. Each path carries a reference for each, and
//! each counts in proportion to the size of its crossings.
std::vector<float> detect_jointly(const std::vector<reception>& receptions, float memory);

//! Eight guesses at `phase_steps::across_bit`.
using step_guesses = std::array<std::array<dsp::sample, 2>, 8>;

//! The score of each guess's best path, which is proportional to its log-likelihood.
std::array<float, 8> score_per_survivor(const std::vector<crossing>& crossings,
                                        const phase_steps& steps, const step_guesses& guesses,
                                        float memory);

//! Detects bits of ±1 in white noise, where each value also holds `isi` from the two bits before.
std::vector<float> detect_through_isi(const std::vector<float>& values,
                                      const std::array<float, 2>& isi);

} // namespace gr::skystation::fsk
