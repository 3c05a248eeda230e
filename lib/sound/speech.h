// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum/excerpt.h"

namespace gr::skystation::sound {

//! Tells speech from data in a stretch of an FM receiver's audio.
class speech {
public:
    explicit speech(const spectrum::excerpt& audio);

    //! Whether it often has a pitch, as a vowel has, while its loudness changes. It takes a second.
    bool has_syllables() const;
    //! Whether its loudness is steady for as long as a packet takes, or it has tones below a voice.
    bool may_hold_data() const;

private:
    spectrum::series d_voice{};
    size_t d_length = 0; // It is that of a frame.
    std::vector<float> d_energies;
    float d_audible = 0;
    bool d_has_low_tones = false;
};

} // namespace gr::skystation::sound
