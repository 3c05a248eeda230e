// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/clock_line.h"
#include "modems/fsk/window.h"

namespace gr::skystation::fsk {

struct bit_clock {
    //! Whether the line is strong enough to be worth following. Noise passes now and then.
    bool is_likely() const { return strength > 7; }

    std::vector<float> times; //!< of the bits' centres, rising, at least two bits inside the window
    //! The clock line's power over the noise beside it. Noise alone seldom reaches 9.
    float strength = 0;
};

//! Finds a window's bit clock without a loop: the rate from a spectrum, then the phase from the
//! signal on both sides of each bit. A burst's first bits are timed as well as its last.
class clock_finder {
public:
    explicit clock_finder(const window_shape& shape);

    //! `peaks` is any waveform on the grid that tends to peak at the centres of bits.
    bit_clock find(const std::vector<float>& peaks);
    //! The same for a line too weak to be sure of in one window: `evidence` gathers the
    //! log-likelihood of each rate from window to window, and the phase is averaged for longer.
    bit_clock follow(const std::vector<float>& peaks, std::vector<float>& evidence);

private:
    //! With the number of groups over which it was measured.
    std::pair<dsp::clock_line_estimator::line, size_t>
    strongest_line(const std::vector<dsp::sample>& groups);

    window_shape d_shape;
    dsp::clock_line_estimator d_whole, d_part;
};

//! Roughly the matched filter for a two-level waveform on the grid.
std::vector<float> smooth(const float* waveform, size_t count);

//! A waveform that peaks at the centres of the bits of a two-level one, whatever its offset.
std::vector<float> excursion(const std::vector<float>& levels);

//! A waveform's values between the points of its grid, at `times` + `shift`.
std::vector<float> sample_at(const std::vector<float>& waveform, const std::vector<float>& times,
                             float shift = 0);

} // namespace gr::skystation::fsk
