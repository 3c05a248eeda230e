// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"
#include "framing/frame.h"

#include <gnuradio/skystation/transmitter.h>

namespace gr::skystation::modems {

//! Finds and decodes a modem's signals in the whole input. It is for those that lie below the
//! noise, where no spectrogram shows them.
class search {
public:
    struct sighting {
        //! A signal is given when it begins, so that nothing else is tried on it, and at its end.
        enum { begun, decoded, undecoded } state;
        transmitter sender; //!< Its options are the settings that were found.
        framing::frame frame;
    };

    virtual ~search() = default;

    //! While it may not guess, it does as little as it can.
    virtual void push(const dsp::sample* samples, size_t count, bool may_guess,
                      std::vector<sighting>& found) = 0;
    virtual void flush(std::vector<sighting>& found) = 0;
    virtual bool signal_present() const = 0;
};

} // namespace gr::skystation::modems
