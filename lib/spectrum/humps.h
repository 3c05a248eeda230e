// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

//! What stands out in one spectrum. Its powers come from a Hann window, and each is the mean of
//! `averages` independent ones.
namespace gr::skystation::spectrum {

//! Something no wider than the window makes a pure tone.
struct line {
    double bin;
    float power; //!< of its strongest bin
};

//! Returns the lines, and fills their bins with the level beside them.
std::vector<line> take_lines(std::vector<float>& powers, double averages);

struct hump {
    double centre_bin;
    double width_bins; //!< 12 dB down if it is strong, and as little as 4 dB down if it is weak
    float level;       //!< its mean over the reference's
    bool is_group = false;
};

//! The stretches that stand above `reference`, in a spectrum without lines; the clearest first.
std::vector<hump> find_humps(const std::vector<float>& powers, const std::vector<float>& reference,
                             double averages);

//! Adds a hump for each cluster of like ones that may be a single signal, such as the two tones of
//! wide FSK or the sidebands of FM. One wider than a channel must be more alike.
void add_groups(std::vector<hump>& humps, double channel_bins, double widest_bins);

} // namespace gr::skystation::spectrum
