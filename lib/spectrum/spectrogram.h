// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"

#include <deque>
#include <vector>

//! Finding the signals in a band, cutting them out, and telling what they are.
namespace gr::skystation::spectrum {

//! The one forward FFT that the search for signals and all their cutters share.
//!
//! Blocks overlap by a quarter and have no window, as fast convolution needs. Block k stands for
//! the samples from k·hop() up to (k + 1)·hop(), which lie in its middle. A row is the mean power
//! of one or more blocks under a Hann window, from the lowest frequency to the highest.
class spectrogram {
public:
    static constexpr double history_s = 1; //!< of rows and, memory allowing, of blocks

    //! Audio has rows of positive frequencies only, and no history of blocks.
    spectrogram(double sample_rate_hz, bool is_iq);

    //! Takes samples up to the end of a row at most, and returns how many.
    size_t take(const dsp::sample* samples, size_t count);

    double sample_rate_hz() const { return d_sample_rate_hz; }
    size_t size() const { return d_fft.size(); }
    size_t hop() const { return size() / 4 * 3; }
    double bin_hz() const { return d_sample_rate_hz / size(); }
    double block_s() const { return hop() / d_sample_rate_hz; }

    int64_t oldest_block() const { return d_block_count - static_cast<int64_t>(d_blocks.size()); }
    int64_t block_count() const { return d_block_count; }
    //! In the FFT's order.
    const dsp::sample* block(int64_t index) const
    {
        return d_blocks[index - oldest_block()].data();
    }

    size_t row_bins() const { return d_sum.size(); }
    size_t blocks_per_row() const { return d_blocks_per_row; }
    double row_s() const { return d_blocks_per_row * block_s(); }
    double frequency_hz(double bin) const { return (bin + d_lowest_bin) * bin_hz(); }
    double bin_of(double frequency_hz) const { return frequency_hz / bin_hz() - d_lowest_bin; }
    int64_t row_count() const { return d_block_count / static_cast<int64_t>(d_blocks_per_row); }
    //! The latest rows, the oldest first.
    const std::deque<std::vector<float>>& rows() const { return d_rows; }

private:
    void transform();

    double d_sample_rate_hz;
    dsp::fft d_fft;
    ptrdiff_t d_lowest_bin;
    size_t d_blocks_per_row, d_kept_blocks;
    size_t d_filled;
    int64_t d_block_count = 0;
    std::deque<std::vector<dsp::sample>> d_blocks;
    std::vector<float> d_sum;
    std::deque<std::vector<float>> d_rows;
};

} // namespace gr::skystation::spectrum
