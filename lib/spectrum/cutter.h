// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum/ranges.h"
#include "spectrum/spectrogram.h"

namespace gr::skystation::spectrum {

//! Cuts one channel out of a spectrogram's blocks by fast convolution: a small inverse FFT tunes,
//! filters and decimates at once. It adds no delay.
class cutter {
public:
    //! The rate is the least that suits the FFT, up to the input's.
    cutter(const spectrogram& source, double centre_hz, double least_rate_hz);

    double rate_hz() const { return d_inverse.size() * d_source.bin_hz(); }
    double centre_hz() const { return d_centre_hz; }

    //! Appends the samples from the middle of the last block to the middle of this one, which must
    //! follow it. What lies in `passed` comes through unchanged, as far as the rate holds it.
    //! The centre moves by `slew_hz_s` meanwhile.
    void cut(int64_t block, const span& passed, double slew_hz_s, std::vector<dsp::sample>& output);

private:
    void choose_bins(int64_t block, const span& passed, ptrdiff_t centre);

    const spectrogram& d_source;
    dsp::fft d_inverse;
    double d_centre_hz;
    // These are as of the last block.
    double d_turns = 0;
    ptrdiff_t d_centre_bin = 0;
    std::vector<dsp::sample> d_second_half;
};

} // namespace gr::skystation::spectrum
