// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/attempts.h"
#include "band/identification.h"

namespace gr::skystation::band {

constexpr double shortest_frame_symbols = 100;

//! What is known of a stretch besides its identification.
struct circumstances {
    bool is_weak;                 //!< It may be too weak to show its clock or to fit.
    double duration_s;            //!< It has gone unexplained for so long.
    bool is_cleaned;              //!< It was identified with its carriers taken out.
    bool has_lines;               //!< There are steady lines in its band.
    const transmitter* proven;    //!< This one has been giving frames.
    bool may_guess = true;        //!< What does not fit may be tried too.
    bool thinks_again = true;     //!< More than the likeliest may be.
    bool is_always_there = false; //!< Nothing shows when a burst comes, as in FM audio.
};

//! The ways in which a stretch is worth decoding, in order. Each costs a demodulator.
std::vector<trial> choose_trials(const identification& seen, const circumstances& given);

} // namespace gr::skystation::band
