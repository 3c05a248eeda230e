// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "antennas/steering.h"
#include "dsp/fft.h"

#include <deque>

namespace gr::skystation::antennas {

enum class steering { maximal_ratio, fixed_beams };

//! Weights that are averaged for so long follow a polarisation that turns once in 2 s, and cost a
//! signal of this rate under 0.1 dB.
double averaging_s_for(double baud, double sample_rate_hz);

//! Sums two antennas with weights that vary over frequency and time, in a short-time Fourier
//! transform. It adds no delay: a sample comes out once half of `averaging_s` has followed it.
class combiner {
public:
    //! One stream for each output.
    using streams = std::vector<std::vector<sample>>;

    combiner(double sample_rate_hz, double averaging_s, steering kind);

    size_t output_count() const { return d_tails.size(); }
    //! Appends to the outputs. Samples that are not finite count as 0.
    void push(const sample* first, const sample* second, size_t count, streams& outputs);
    //! Appends all that was held back. Nothing is pushed afterwards.
    void flush(streams& outputs);

private:
    //! The spectra that share their weights.
    struct step {
        std::array<std::vector<sample>, 2> spectra;
        std::vector<covariance> bins;
    };

    void analyse(streams& outputs);
    void synthesise(streams& outputs);
    template <typename Weigh>
    void add_overlapped(const step& from, size_t output, Weigh weigh, std::vector<sample>& samples);

    dsp::fft d_forward, d_inverse;
    size_t d_size, d_spectra_per_step;
    steering d_kind;
    maximal_ratio d_maximal_ratio;
    std::vector<float> d_window;
    std::vector<sample> d_spike_shape; // the spectrum of a constant 1
    std::array<sample, 2> d_spikes{};
    float d_spike_spectra = 0, d_most_spike_spectra;
    std::array<std::vector<sample>, 2> d_held;
    std::deque<step> d_steps;
    size_t d_next = 0; // the step to give next
    streams d_tails;   // empty before the first spectrum
    size_t d_owed = 0; // samples pushed and not yet given
};

} // namespace gr::skystation::antennas
