// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace gr::skystation::spectrum {

struct morse_message {
    std::string text; //!< `*` stands for a character that Morse code does not have
    double words_per_minute;
    size_t first_step, end_step; //!< of the envelope, where the keying begins and ends
};

//! Reads the amplitude of a keyed carrier, sampled every `step_s`. Gives nothing unless marks and
//! spaces have the lengths of Morse code, from 5 to 40 words a minute, for several characters.
std::optional<morse_message> read_morse(const std::vector<float>& envelope, double step_s);

} // namespace gr::skystation::spectrum
