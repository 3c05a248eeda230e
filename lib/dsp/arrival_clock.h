// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <optional>

namespace gr::skystation::dsp {

/*!
 * \brief Dates the samples of a radio that has no clock by when they arrive.
 *
 * Samples come late by a varying amount but never early, so the least delay over a few seconds
 * shows the true time. Lost samples make that delay jump; a crystal's error makes it creep.
 */
class arrival_clock {
public:
    /*!
     * Notes that `length_s` of samples, from `position_s` in the stream on, are here at `now_s`.
     * Returns the time of the first of them if the stream must be dated afresh.
     */
    std::optional<double> note(double position_s, double length_s, double now_s);

    //! Whether the latest fresh date was due to a gap.
    bool lost_samples() const { return d_lost_samples; }

private:
    double d_epoch_s = NAN;      // the time of position 0, as last announced
    double d_last_least_s = NAN; // the same, as the window before showed it
    double d_least_s = INFINITY; // and as this window does
    double d_window_end_s = 0;
    bool d_lost_samples = false;
};

} // namespace gr::skystation::dsp
