// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"

#include <map>
#include <vector>

namespace gr::skystation::lora {

using dsp::sample;

//! Makes each transform and table once, for all the short-lived objects of one search.
class tables {
public:
    dsp::fft& forward(size_t size) { return d_forward.try_emplace(size, size).first->second; }
    dsp::fft& inverse(size_t size);
    //! Half a period of a sine, whose squares add up to 1 when it overlaps itself by half.
    const std::vector<float>& window(size_t size);
    //! The rising chirp, at one sample a chip.
    const std::vector<sample>& chirp(int chips);
    //! The filter of unit energy that matches a chirp, from the lowest frequency to the highest.
    const std::vector<sample>& matched_filter(int chips, bool is_falling);

private:
    std::map<size_t, dsp::fft> d_forward, d_inverse;
    std::map<size_t, std::vector<float>> d_windows;
    std::map<int, std::vector<sample>> d_chirps;
    std::map<std::pair<int, bool>, std::vector<sample>> d_filters;
};

float mean_power(const sample* values, size_t count);

//! The recent past of a band as spectra that overlap by half, out of which channels are cut.
//! Block n is centred on sample n * size / 2.
class filter_bank {
public:
    //! The noise is measured in the middle `filled_share` of the band.
    filter_bank(size_t size, double filled_share, size_t raw_blocks, size_t limited_blocks);

    //! Takes samples up to the end of a block, and returns their count.
    size_t take(const sample* samples, size_t count);
    size_t size() const { return d_input.size(); }
    int64_t blocks() const { return d_blocks; }
    int64_t oldest_block(bool is_limited) const;
    //! In a limited spectrum no bin is far above the noise, so strong signals hide no weak one.
    const sample* spectrum(int64_t block, bool is_limited) const;

    tables shared;

private:
    void transform();

    double d_filled_share;
    std::vector<sample> d_input;
    size_t d_filled;
    std::vector<std::vector<sample>> d_raw, d_limited;
    int64_t d_blocks = 0;
    float d_noise = 0;
    int d_noise_count = 0;
};

//! A piece of a bank's band as samples, which are counted from the start of the stream.
class channel {
public:
    struct shape {
        int centre_bin; //!< It is even, which keeps the phase from one block to the next.
        size_t size;    //!< The rate, in bins.
        size_t width;   //!< The bins that are kept.
        bool is_limited;
    };

    channel(filter_bank& bank, shape form, int64_t first_sample);

    //! Catches up with the bank.
    void advance();
    int64_t begin() const { return d_first; }
    int64_t end() const { return d_first + d_samples.size() - d_form.size / 2; }
    const sample* at(int64_t index) const { return &d_samples[index - d_first]; }
    //! What lies outside the samples that are held comes out as zeros.
    void copy(int64_t first, size_t count, sample* output) const;
    void forget_before(int64_t index);

private:
    filter_bank* d_bank;
    shape d_form;
    dsp::fft* d_transform;
    const float* d_window;
    int64_t d_block, d_first;
    std::vector<sample> d_samples; // The last half block waits for the next to be added to it.
};

} // namespace gr::skystation::lora
