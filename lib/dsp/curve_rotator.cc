// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/curve_rotator.h"

#include "dsp/fft.h"
#include "dsp/oscillator.h"

#include <volk/volk.h>

namespace gr::skystation::dsp {
namespace {

// Within a piece the frequency moves in a straight line. It must fit the first-level cache.
size_t piece_samples(double sample_rate_hz)
{
    require(sample_rate_hz > 0 && std::isfinite(sample_rate_hz),
            "the sample rate must be above zero");
    return next_power_of_two(std::min(sample_rate_hz * 0.02, 2048.0));
}

} // namespace

curve_rotator::curve_rotator(double sample_rate_hz, int sign, curve_lookup lookup)
    : d_sample_rate_hz(sample_rate_hz),
      d_sign(sign),
      d_lookup(std::move(lookup)),
      d_piece(piece_samples(sample_rate_hz))
{
}

double curve_rotator::time_s() const { return d_anchor_s + d_since_anchor / d_sample_rate_hz; }

double curve_rotator::turns_now() const
{
    const double turns = d_turns + d_used * (d_cycles + d_chirp * d_used / 2);
    return turns - std::nearbyint(turns);
}

void curve_rotator::set_time(double time_s)
{
    d_turns = turns_now();
    d_anchor_s = time_s;
    d_since_anchor = d_used = d_made = 0;
}

void curve_rotator::next_piece()
{
    d_turns = turns_now();
    d_used = 0;
    d_made = d_piece.size();
    const double from_s = time_s(), duration_s = d_made / d_sample_rate_hz;
    const frequency_curve& curve = d_lookup(from_s, from_s + duration_s);
    const double per_hz = d_sign / d_sample_rate_hz;
    d_chirp = per_hz * (curve.at_hz(from_s, duration_s) - curve.at_hz(from_s)) / d_made;
    // Taking the mean from the curve itself keeps errors from adding up from piece to piece.
    d_cycles = per_hz * curve.mean_hz(from_s, duration_s) - d_chirp * d_made / 2;
    oscillate(d_turns, d_cycles, d_chirp, d_piece.data(), d_made);
}

std::pair<const sample*, size_t> curve_rotator::next_phasors(size_t most)
{
    if (d_used == d_made)
        next_piece();
    const size_t count = std::min(most, d_made - d_used);
    d_used += count;
    d_since_anchor += count;
    return {&d_piece[d_used - count], count};
}

void curve_rotator::rotate(const sample* input, sample* output, size_t count)
{
    for (size_t done = 0; done < count;) {
        const auto [phasors, now] = next_phasors(count - done);
        volk_32fc_x2_multiply_32fc_u(output + done, input + done, phasors, now);
        done += now;
    }
}

} // namespace gr::skystation::dsp
