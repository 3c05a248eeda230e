// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/lora/filter_bank.h"
#include "modems/lora/format.h"

namespace gr::skystation::lora {

//! Where a symbol lies. Times count in chips or symbols, and frequencies in turns a symbol, which
//! is also the step from one shift to the next. Inverted signals are conjugated first.
struct course {
    double chip;      //!< The symbol would begin here if the chirps were not stretched.
    double turns = 0; //!< This is the carrier's phase half a symbol later.
    double frequency = 0, drift = 0;
    double delay = 0;   //!< The symbol truly begins so many chips later.
    double stretch = 0; //!< The delay grows by this much with each symbol.

    course after(double symbols, int chips) const;
};

//! Compares one symbol after another of a channel with every cyclic shift of the chirp.
class correlator {
public:
    //! The channel takes `width` bandwidths around a bin, and a bandwidth has `bandwidth_bins`.
    correlator(filter_bank& bank, const settings& sought, size_t bandwidth_bins, int centre_bin,
               double width, double first_chip);

    const int chips;

    //! Whether the samples have come as far as this chip.
    bool reaches(double chip);
    void forget_before(double chip) { d_samples.forget_before(d_oversampling * (chip - 2)); }
    //! Takes one symbol's samples, less any narrow signal among them, and returns their energy.
    float load(const course& symbol);
    //! The correlation for each shift. Noise gives each a power of the energy over `chips`.
    //! A late symbol moves the peak down. A high frequency moves it up for the rising chirp, and
    //! down for the falling one. The result lasts until the next call to any correlator.
    const sample* correlate(bool is_falling = false);

private:
    tables& d_shared;
    bool d_is_inverted;
    int d_oversampling;
    channel d_samples;
    std::vector<sample> d_bins;
};

} // namespace gr::skystation::lora
