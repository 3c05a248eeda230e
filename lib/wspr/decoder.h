// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "wspr/message.h"
#include "wspr/slot.h"

namespace gr::skystation::wspr {

struct spot {
    message sent;
    track where;
    double snr_db; //!< in 2500 Hz
    double spread_hz;
    double margin_bits; //!< log2 of the odds that the message is right
};

//! Every message in a slot's samples, once each, from the lowest frequency up. The result does not
//! depend on the number of threads.
std::vector<spot> decode_slot(const std::vector<sample>& samples, unsigned threads = 1);

} // namespace gr::skystation::wspr
