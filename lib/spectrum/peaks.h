// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

//! What stands out in one spectrum, judged against the level beside it and nothing else. Its powers
//! are a spectrogram's, and each is the mean of `averages` independent ones.
namespace gr::skystation::spectrum {

struct peak {
    //! A line is as narrow as a tone. A group is several peaks that may be one signal.
    enum class shape { line, band, group };

    shape kind;
    double centre_bin, width_bins; //!< They hold 98% of its power.
    float power;                   //!< It is summed over the bins, above the floor.
    float floor;                   //!< It is the level of a bin beside it.
};

//! Returns the lines, and fills their bins with the level beside them.
std::vector<peak> take_lines(std::vector<float>& powers, double averages);

//! The bands that stand above both of their sides, in a spectrum without lines. One may lie within
//! another, as a signal does in a receiver's passband.
std::vector<peak> find_bands(const std::vector<float>& powers, double averages);

//! Adds a peak for each two like neighbours that no other peak holds, as the tones of wide FSK are.
//! They lie within `channel_bins`, or within a few times their own width.
void add_pairs(std::vector<peak>& peaks, double channel_bins);

//! Adds a peak for each comb within `channel_bins`, which is what data that repeat make.
void add_combs(std::vector<peak>& peaks, double channel_bins);

} // namespace gr::skystation::spectrum
