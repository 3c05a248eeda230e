// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <array>
#include <cstdint>
#include <vector>

namespace gr::skystation::hf {

struct profile {
    const char* name;
    double delay_s;   //!< of the second path behind the first
    double spread_hz; //!< twice the standard deviation of each path's Gaussian Doppler spectrum
};

//! The channels of ITU-R F.1487, by latitude and conditions, after one that does not fade.
constexpr std::array<profile, 11> profiles{{
    {"white", 0, 0},
    {"low-quiet", 0.5e-3, 0.5},
    {"low-moderate", 2e-3, 1.5},
    {"low-disturbed", 6e-3, 10},
    {"mid-quiet", 0.5e-3, 0.1},
    {"mid-moderate", 1e-3, 0.5},
    {"mid-disturbed", 2e-3, 1},
    {"mid-disturbed-nvis", 7e-3, 1},
    {"high-quiet", 1e-3, 0.5},
    {"high-moderate", 3e-3, 10},
    {"high-disturbed", 7e-3, 30},
}};

const profile& find_profile(const std::string& name);

//! Two Rayleigh paths of equal mean power, which add up to 1, and white noise.
//!
//! Gains and noise are functions of the seed and the time alone, so a channel that starts later
//! goes on where another left off.
class watterson {
public:
    watterson(double sample_rate_hz, uint64_t seed, double start_s = 0);

    //! With no spread the paths stand still; with no delay either, the signal passes unchanged.
    void set_paths(double delay_s, double spread_hz);
    void set_noise(double noise_rms);
    void pass(const dsp::sample* input, dsp::sample* output, size_t count);

    //! The two steps of pass(). The second is for the samples that the first has just given.
    void fade(const dsp::sample* input, dsp::sample* output, size_t count);
    void add_noise(dsp::sample* samples, size_t count) const;

private:
    dsp::sample gain(int path, uint64_t position) const;
    void apply_gains(const dsp::sample* input, dsp::sample* output, size_t count) const;

    double d_sample_rate_hz;
    uint64_t d_seed;
    uint64_t d_position; // in samples from time 0
    double d_spread_hz = 0;
    float d_noise_rms = 0;
    size_t d_delay = 0;
    std::vector<dsp::sample> d_line; // the last d_delay inputs
};

} // namespace gr::skystation::hf
