// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <map>
#include <string>

namespace gr::skystation {

//! What is on the air. A mode's name, such as `fsk9600-ax100`, is shorthand for one of these.
struct transmitter {
    std::string name;       //!< Its frames are called by it.
    std::string modulation; //!< It is one of the modems, as they begin the modes' names.
    double baud = 0;        //!< It counts channel symbols, so Manchester code has two to a bit.
    //! A built-in framing, or `auto` for any. It is empty where the modem makes the frames itself.
    std::string framing{};
    std::map<std::string, std::string> options{}; //!< These keys change the framing.

    // Each of these is 0 where the usual value applies.
    double deviation_hz = 0;    //!< For AFSK it runs from `af_carrier_hz` to the tone for 1.
    double af_carrier_hz = 0;   //!< AFSK's tones lie around it.
    double fm_deviation_hz = 0; //!< AFSK swings its FM carrier by this much.

    bool is_subaudio = false; //!< Such FSK lies below the voice that shares its channel.
    bool is_ssb = false;      //!< The given tones go over SSB, and not over FM.
};

} // namespace gr::skystation
