// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>

//! Finding the signals in a band, cutting them out, and measuring them.
namespace gr::skystation::spectrum {

constexpr float clear_snr = 8;     //!< A signal as strong as this shows its clock, if it has one.
constexpr float line_contrast = 8; //!< A line stands so far above the spectrum beside it.
constexpr float negligible_share =
    0.05f;                          //!< What has less of a signal's power hardly matters to it.
constexpr double like_widths = 1.9; //!< One signal's width varies by this from weak to strong.

//! A range of frequencies.
struct span {
    double low_hz, high_hz;

    double centre_hz() const { return (low_hz + high_hz) / 2; }
    double width_hz() const { return high_hz - low_hz; }
    bool holds(double hz) const { return hz >= low_hz && hz <= high_hz; }
    //! It is negative where there is a gap.
    double overlap_hz(const span& other) const
    {
        return std::min(high_hz, other.high_hz) - std::max(low_hz, other.low_hz);
    }
    //! Whether most of the other one lies within this.
    bool covers(const span& other) const { return overlap_hz(other) > other.width_hz() / 2; }
};

inline span span_around(double centre_hz, double width_hz)
{
    return {centre_hz - width_hz / 2, centre_hz + width_hz / 2};
}

//! A range of the stream's time.
struct interval {
    double begin_s, end_s;

    double duration_s() const { return end_s - begin_s; }
    //! It is negative where there is a gap.
    double overlap_s(const interval& other) const
    {
        return std::min(end_s, other.end_s) - std::max(begin_s, other.begin_s);
    }
    //! Whether most of the other one lies within this.
    bool covers(const interval& other) const { return overlap_s(other) > other.duration_s() / 2; }
    interval widened(double margin_s) const { return {begin_s - margin_s, end_s + margin_s}; }
};

} // namespace gr::skystation::spectrum
