// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace gr::skystation::morse {

struct mark {
    double begin, end; //!< They are counted in steps of the envelope.
};

struct keyed_text {
    std::string text;
    double words_per_minute;
    std::vector<mark> marks;
    double margin; //!< The lengths fit Morse code better than chance's do by so much.
};

//! Reads the amplitude of a keyed carrier, sampled every `step_s`. Gives nothing unless marks and
//! spaces have the lengths of Morse code for several characters.
std::optional<keyed_text> read_keying(const std::vector<float>& envelope, double step_s);

} // namespace gr::skystation::morse
