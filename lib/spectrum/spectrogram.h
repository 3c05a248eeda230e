// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include "dsp/thread_pool.h"

#include <deque>

namespace gr::skystation::spectrum {

//! The one forward FFT that the detector and all the channels share.
//!
//! Blocks have a Hann window and overlap by half, so that they add up to the stream again. Block k
//! is centred on sample k·hop(). A row is the mean power of the blocks of one detection interval
//! under the square of that window, whose side lobes are 90 dB down from the eighth bin on.
class spectrogram {
public:
    static constexpr double noise_bins = 1.94;  //!< It is the noise bandwidth of a row's bin.
    static constexpr size_t smallest_size = 32; //!< No transform of it or of a channel has less.

    explicit spectrogram(double sample_rate_hz);

    //! Takes samples up to the end of a row at most, and returns how many.
    size_t take(const dsp::sample* samples, size_t count);
    bool is_full() const { return d_filled == d_held.size(); }
    //! Fills the row with silence, since the stream has ended.
    void pad();
    //! Turns the samples of a full row into its blocks and its powers.
    void transform(dsp::thread_pool& threads);

    double sample_rate_hz() const { return d_sample_rate_hz; }
    size_t size() const { return d_window.size(); }
    size_t hop() const { return size() / 2; }
    double bin_hz() const { return d_sample_rate_hz / size(); }
    double block_s() const { return hop() / d_sample_rate_hz; }
    //! The blocks so far add up to the stream until this time.
    double time_s() const { return (d_block_count - 1) * block_s(); }

    int64_t oldest_block() const { return d_block_count - static_cast<int64_t>(d_blocks.size()); }
    int64_t block_count() const { return d_block_count; }
    //! Its bins are in the FFT's order.
    const dsp::sample* block(int64_t index) const
    {
        return d_blocks[index - oldest_block()].data();
    }

    //! The samples that the latest row added. They are valid until more are taken.
    const dsp::sample* samples() const { return &d_held[hop()]; }
    size_t sample_count() const { return d_blocks_per_row * hop() - d_padding; }

    //! So many blocks of the stream went into the latest row.
    double averages() const { return d_averages; }
    double row_s() const { return d_blocks_per_row * block_s(); }
    //! It runs from the lowest frequency to the highest.
    const std::vector<float>& row() const { return d_shares[0].powers; }
    double frequency_hz(double bin) const { return (bin - hop()) * bin_hz(); }
    double bin_of(double frequency_hz) const { return frequency_hz / bin_hz() + hop(); }

private:
    //! A fixed part of each row's blocks, so that the sums do not depend on the threads.
    struct share {
        dsp::fft forward;
        std::vector<float> powers;
    };

    void transform_share(size_t number);

    double d_sample_rate_hz;
    std::vector<float> d_window;
    size_t d_blocks_per_row, d_kept_blocks;
    std::vector<dsp::sample> d_held;
    size_t d_filled, d_padding = 0;
    double d_averages = 0;
    std::vector<share> d_shares;
    int64_t d_block_count = 0;
    std::deque<std::vector<dsp::sample>> d_blocks;
};

} // namespace gr::skystation::spectrum
