// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"

#include <cstring>
#include <deque>
#include <vector>

namespace gr::skystation::morse {

//! Half of this Hann window is shorter than a dot at 40 words a minute.
constexpr double window_s = 0.048;
constexpr double noise_bandwidth_hz = 1.5 / window_s;

//! The latest short spectra of a stream, each from its lowest frequency to its highest.
class spectrogram {
public:
    explicit spectrogram(double sample_rate_hz);
    static bool takes(double sample_rate_hz)
    {
        return sample_rate_hz >= 400 && sample_rate_hz <= 8000;
    }

    //! Returns whether this sample completed a row.
    bool push(dsp::sample value);
    void keep_last(size_t rows);

    size_t rows() const { return d_rows.size(); }
    size_t bins() const { return d_fft.size(); }
    double row_s() const { return d_hop / d_rate_hz; }
    double bin_hz() const { return d_rate_hz / bins(); }
    double time_s(double row) const;
    double freq_hz(double bin) const { return (bin - bins() / 2) * bin_hz(); }

    float amplitude(size_t row, size_t bin) const
    {
        const uint32_t word = uint32_t{d_rows[row][bin]} << 16;
        float value;
        std::memcpy(&value, &word, sizeof value);
        return value;
    }
    void erase(size_t row, size_t bin) { d_rows[row][bin] = 0; }

private:
    double d_rate_hz;
    std::vector<float> d_window;
    size_t d_hop;
    dsp::fft d_fft;
    std::vector<dsp::sample> d_samples;
    //! The upper half of a float is exact enough, and halves the memory.
    std::deque<std::vector<uint16_t>> d_rows;
    size_t d_dropped_rows = 0;
};

} // namespace gr::skystation::morse
