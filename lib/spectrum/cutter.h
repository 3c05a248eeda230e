// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum/spectrogram.h"

namespace gr::skystation::spectrum {

//! A range of frequencies.
struct span {
    double low_hz, high_hz;

    double centre_hz() const { return (low_hz + high_hz) / 2; }
    double width_hz() const { return high_hz - low_hz; }
    bool holds(double hz) const { return hz >= low_hz && hz <= high_hz; }
    //! Negative where there is a gap.
    double overlap_hz(const span& other) const
    {
        return std::min(high_hz, other.high_hz) - std::max(low_hz, other.low_hz);
    }
};

inline span span_around(double centre_hz, double width_hz)
{
    return {centre_hz - width_hz / 2, centre_hz + width_hz / 2};
}

//! Cuts one channel out of a spectrogram's blocks by fast convolution: a small inverse FFT tunes,
//! filters and decimates at once. It adds no delay.
class cutter {
public:
    //! The rate is the least that suits the FFT, up to the input's.
    cutter(const spectrogram& source, double centre_hz, double least_rate_hz);

    double rate_hz() const { return d_inverse.size() * d_source.bin_hz(); }
    double centre_hz() const { return d_centre_hz; }
    //! Appends the samples of this block, which must follow the last. What lies in `passed` comes
    //! through unchanged, as far as the rate holds it. The centre moves by `slew_hz_s` meanwhile.
    void cut(int64_t block, const span& passed, double slew_hz_s, std::vector<dsp::sample>& output);

private:
    const spectrogram& d_source;
    dsp::fft d_inverse;
    double d_centre_hz;
    double d_turns = 0; // of the oscillator at the centre, when the next block's samples begin
    std::vector<float> d_edge;
    std::vector<dsp::sample> d_oscillator;
};

} // namespace gr::skystation::spectrum
