// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "wspr/channel.h"

namespace gr::skystation::wspr {

//! A decoded transmission, as it arrived.
struct replica {
    payload bits = 0;
    track where;
    int grade = 0;
    double spread_hz = 0;
    double power = 0;
    per_symbol<gain> gains{};

    //! Takes the track, the path and the gains anew from a slot that holds the transmission.
    void fit(const slot& band);
    //! Adds it to the slot's residual, `times` over; -1 takes it out.
    void add_to(slot& band, float times) const;
};

} // namespace gr::skystation::wspr
