// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/fsk/eye.h"
#include "modems/fsk/trellis.h"

namespace gr::skystation::fsk {

//! The two frequencies of an FSK signal, in cycles per nominal bit.
struct tone_pair {
    double centre = 0;
    double shift = 0; //!< between the tones: the modulation index h

    double tone(int bit) const { return centre + (bit - 0.5) * shift; }
};

//! A window's samples through a filter that brings two tones to one level. `tilt` is the logarithm
//! of the upper one's amplitude over the lower one's.
std::vector<dsp::sample> remove_tilt(const dsp::sample* samples, double samples_per_bit, int bits,
                                     const tone_pair& tones, float tilt);

//! A complex number for each tone: re and im of the lower, then of the upper.
struct both_tones {
    float4 parts;

    dsp::sample operator[](int tone) const { return {parts[2 * tone], parts[2 * tone + 1]}; }
};

//! A window's running correlation with each of two tones. The correlation over any span is then
//! one subtraction, whatever the sample rate and the shift.
class tone_sums {
public:
    tone_sums(const dsp::sample* samples, double samples_per_bit, int bits, const tone_pair& tones);

    const tone_pair& tones() const { return d_tones; }
    //! On the grid: how much stronger the upper tone is than the lower. Needs no phase continuity.
    std::vector<float> contrast() const;
    //! On the grid: how well the best pattern of three bits fits with its middle bit centred there.
    //! In noise this shows the clock several decibels better than the contrast does.
    std::vector<float> pattern_fit() const;
    //! The crossing that leads to each bit, with phases measured against the centre frequency.
    std::vector<crossing> crossings(const std::vector<float>& times) const;
    //! The tones as they turn from bit to bit within runs. Each may be half the bit rate off.
    tone_pair measured_tones(const std::vector<float>& times, const eye& decided,
                             const window_shape& shape) const;

private:
    tone_pair d_tones;
    std::vector<both_tones> d_sums; // on the grid
};

} // namespace gr::skystation::fsk
