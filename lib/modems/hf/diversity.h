// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/hf/response.h"

namespace gr::skystation::hf {

//! The same window from each antenna.
using windows = std::vector<window_samples>;

//! The responses of all antennas to one signal. Each counts in proportion to its SNR.
struct joint_response {
    std::vector<response> antennas;

    const response& strongest() const;
    //! As response::energy(), but over the noise.
    std::array<float, 3> energy() const;
    //! Eb/N0 of all antennas together, as a ratio.
    float snr() const { return energy()[0]; }
    //! Falls as the responses explain the samples better.
    float misfit() const;
    float spin_rad() const;
    float angle_from(const joint_response& earlier) const;

    void advance(float windows, float retuned_rad);
    //! Moves the paths a symbol towards the middle if they are off it; gives how much later the
    //! window must then start.
    int recentre();
};

//! Each antenna's own guesses. The others start with no path, and learn from its decisions.
std::vector<joint_response> first_guesses(const windows& samples, const layout& sizes,
                                          const taper& shape);

} // namespace gr::skystation::hf
