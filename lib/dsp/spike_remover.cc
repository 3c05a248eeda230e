// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/spike_remover.h"

#include "dsp/fft.h"
#include "dsp/vectorised.h"

#include <utility>

namespace gr::skystation::dsp {
namespace {

constexpr double memory_s = 2;
constexpr double piece_s = 0.001;
constexpr float checks_per_memory = 16;
constexpr size_t lanes = 16;         // a piece is a multiple of this
constexpr float largest_mean = 1e6f; // anything above is damage

//! Returns the sum of what is left, before any factors, over the whole groups of `lanes`.
SKYSTATION_VECTORISED
sample subtract(sample spike, const sample* input, sample* output, size_t count,
                const sample* factors)
{
    const float4 pair{spike.real(), spike.imag(), spike.real(), spike.imag()};
    const float8 spikes = joined(pair, pair), zero{};
    const float8 signs = joined(float4{-1, 1, -1, 1}, float4{-1, 1, -1, 1});
    float8 sums[lanes / 4] = {};
    size_t n = 0;
    for (; n + lanes <= count; n += lanes)
        for (size_t k = 0; k < lanes / 4; ++k) {
            const float8 heard = reinterpret_cast<const float8*>(input + n)[k];
            const float8 squares = heard * heard;
            const float8 powers = squares + shuffle<1, 0, 3, 2, 5, 4, 7, 6>(squares, squares);
            float8 left = heard - select(powers > zero, spikes, zero);
            sums[k] += left;
            if (factors) {
                const float8 by = reinterpret_cast<const float8*>(factors + n)[k];
                left = left * shuffle<0, 0, 2, 2, 4, 4, 6, 6>(by, by) +
                       shuffle<1, 0, 3, 2, 5, 4, 7, 6>(left, left) * signs *
                           shuffle<1, 1, 3, 3, 5, 5, 7, 7>(by, by);
            }
            reinterpret_cast<float8*>(output + n)[k] = left;
        }
    for (; n < count; ++n)
        output[n] =
            (std::norm(input[n]) > 0 ? input[n] - spike : input[n]) * (factors ? factors[n] : 1);
    const float8 all = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    const float4 two = low_half(all) + high_half(all);
    return {two[0] + two[2], two[1] + two[3]};
}

} // namespace

spike_remover::spike_remover(double sample_rate_hz)
    : d_piece(next_power_of_two(std::clamp(piece_s * sample_rate_hz, 64.0, 1024.0))),
      d_most_pieces(std::max(memory_s * sample_rate_hz / d_piece.size(), 4.0))
{
}

void spike_remover::remove(const sample* input, sample* output, size_t count, const sample* factors)
{
    for (size_t done = 0, now; done < count; done += now) {
        now = std::min(count - done, d_piece.size() - d_filled);
        const bool is_whole = now == d_piece.size();
        if (!is_whole)
            std::copy_n(input + done, now, &d_piece[d_filled]);
        const sample sum =
            subtract(d_spike, input + done, output + done, now, factors ? factors + done : nullptr);
        if ((d_filled += now) == d_piece.size())
            measure(is_whole
                        ? sum
                        : subtract(d_spike, d_piece.data(), d_piece.data(), d_filled, nullptr));
    }
}

void spike_remover::measure(sample sum)
{
    d_filled = 0;
    const sample left = sum / static_cast<float>(d_piece.size());
    if (left == 0.0f || !(std::abs(left) < largest_mean))
        return;
    d_pieces = std::min(d_pieces + 1, d_most_pieces);
    if (d_is_measuring)
        d_spike += left / d_pieces;
    // Subtracting a spike that has gone makes a carrier, which may pass for a signal for ever.
    d_left += (left - d_left) * (checks_per_memory / std::max(d_most_pieces, checks_per_memory));
    if (!d_is_measuring && std::abs(d_spike + d_left) < std::abs(d_spike) / 4)
        d_spike += std::exchange(d_left, 0);
}

} // namespace gr::skystation::dsp
