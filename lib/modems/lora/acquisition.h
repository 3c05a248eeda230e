// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/lora/correlator.h"

namespace gr::skystation::lora {

//! The symbols before and after an alarm that may hold its preamble.
constexpr int symbols_before_alarm = 12, symbols_after_alarm = 12;
//! The rising chirps that are used. Two for the sync word follow them, and then the falling ones.
constexpr int used_chirps = 8;

//! The spread of the carrier's drift, in the units of a course.
double usual_drift(const settings& sought);

//! Where a packet may begin.
struct packet_start {
    course measured;     //!< This is the symbol at which the frequency was measured.
    int symbols_to_fall; //!< The first falling chirp comes so many symbols later.
    float amplitude;
};

//! Finds the falling chirps that end the preamble behind an alarm, which tell its frequency from
//! its timing. The signal is within a quarter of a bandwidth of the centre. The best comes first.
std::vector<packet_start> acquire(correlator& symbols, const settings& sought, double alarm_chip);

} // namespace gr::skystation::lora
