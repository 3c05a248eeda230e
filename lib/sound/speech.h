// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum/excerpt.h"

namespace gr::skystation::sound {

//! How much a stretch of audio is like speech.
struct speech_signs {
    //! It is unsteady, and has a pitch as a vowel has, whose loudness changes meanwhile.
    bool has_syllables = false;
    //! Its loudness is never steady for as long as a packet takes.
    bool is_unsteady = false;
};

speech_signs signs_of_speech(const spectrum::excerpt& audio);

} // namespace gr::skystation::sound
