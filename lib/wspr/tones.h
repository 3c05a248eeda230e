// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "wspr/slot.h"

namespace gr::skystation::wspr {

//! A complex amplitude through one symbol: `mean` + `slope`·√3·x, as x goes from -1 to 1.
//! White noise puts equal, independent power into both.
struct gain {
    std::complex<double> mean, slope;

    double power() const { return std::norm(mean) + std::norm(slope); }
};

//! What was received on the four tones along a track, with the carrier's phase taken out.
struct tones {
    per_symbol<std::array<gain, tone_count>> gains;
    per_symbol<double> weights; //!< the share of each symbol that was received
};

//! The 23 Hz of a slot around one frequency, from which tones are quickly read.
class narrow_band {
public:
    narrow_band(const slot& band, double centre_hz);

    //! The track must be within the limits that `confine` sets.
    void read(const track& where, tones& heard);
    track confine(track where) const;
    //! The power that the band's noise puts into one number of a gain.
    double noise_floor() const;

private:
    const slot& d_band;
    double d_centre_hz;
    std::vector<sample> d_samples;
    std::vector<sample> d_turned;
};

} // namespace gr::skystation::wspr
