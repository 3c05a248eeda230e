// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstdint>
#include <string>

namespace standin {

using sample = std::complex<float>;

//! A sample's place in time: the Unix time multiplied by the rate.
using tick = int64_t;

/*!
 * \brief What stand-in radios have lately sent, shared between processes through a mapped file.
 *
 * Each transmitter has a lane. A receiver hears the lanes that have its rate and lie in its band.
 */
class air {
public:
    //! With an empty path, a radio hears only itself.
    explicit air(const std::string& path);
    ~air();
    air(const air&) = delete;

    void send(tick first, const sample* samples, size_t count, double rate_hz, double centre_hz);
    void end_burst();

    //! Whether every burst under way has been written this far. A busy machine so leaves no gap.
    bool is_complete(tick end, double rate_hz) const;
    void add_to(sample* samples, tick first, size_t count, double rate_hz, double centre_hz,
                bool hears_itself) const;

private:
    struct lane;
    struct shared;
    shared* d_shared;
    lane* d_own = nullptr;
};

//! Adds `gain` times the input, moved up by `turns_per_sample`, in phase with tick 0.
void add_shifted(sample* output, const sample* input, size_t count, tick first,
                 double turns_per_sample, float gain);

} // namespace standin
