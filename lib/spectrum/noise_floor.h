// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::skystation::spectrum {

//! The mean of `averages` independent noise powers, each of mean 1, passes this as seldom as a
//! normal variable passes `sigmas` (Wilson and Hilferty's approximation).
float noise_quantile(double averages, double sigmas);

//! The level of the noise in each bin, judged from the quieter frequencies around it. It sees
//! beneath a signal that never stops, but takes a receiver's passband for one.
//! `powers` holds no lines, and each is the mean of `averages` independent ones.
std::vector<float> noise_floor(const std::vector<float>& powers, double averages, double bin_hz);

//! The level of each bin in its quieter times. It follows a receiver's passband, and so shows the
//! bursts within it, but takes a signal that never stops for noise.
class background {
public:
    void update(const std::vector<float>& powers);
    //! The noise floor, raised where the background clearly stands above it.
    std::vector<float> over(std::vector<float> floor) const;

private:
    std::vector<float> d_cells;
    float d_updates = 0;
};

} // namespace gr::skystation::spectrum
