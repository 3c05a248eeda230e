// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/spike_remover.h"

#include "dsp/fft.h"
#include "dsp/vectorised.h"

#include <array>
#include <numeric>
#include <utility>

namespace gr::skystation::dsp {
namespace {

constexpr double memory_s = 2;
constexpr double piece_s = 0.001;
constexpr float checks_per_memory = 16;
constexpr size_t lanes = 16;         // a piece is a multiple of this
constexpr float largest_mean = 1e6f; // anything above is damage

SKYSTATION_VECTORISED
void subtract(sample spike, const sample* input, sample* output, size_t count)
{
    const auto* from = reinterpret_cast<const float*>(input);
    auto* to = reinterpret_cast<float*>(output);
#pragma omp simd
    for (size_t n = 0; n < 2 * count; n += 2) {
        const float i = from[n], q = from[n + 1];
        const bool is_heard = std::abs(i) + std::abs(q) != 0;
        to[n] = i - (is_heard ? spike.real() : 0);
        to[n + 1] = q - (is_heard ? spike.imag() : 0);
    }
}

SKYSTATION_VECTORISED
sample mean_of(const sample* piece, size_t count)
{
    std::array<sample, lanes> sums{};
    for (size_t first = 0; first < count; first += lanes)
        for (size_t lane = 0; lane < lanes; ++lane)
            sums[lane] += piece[first + lane];
    return std::reduce(sums.begin(), sums.end()) / static_cast<float>(count);
}

} // namespace

spike_remover::spike_remover(double sample_rate_hz)
    : d_piece(next_power_of_two(std::clamp(piece_s * sample_rate_hz, 64.0, 1024.0))),
      d_most_pieces(std::max(memory_s * sample_rate_hz / d_piece.size(), 4.0))
{
}

void spike_remover::remove(const sample* input, sample* output, size_t count)
{
    for (size_t done = 0, now; done < count; done += now) {
        now = std::min(count - done, d_piece.size() - d_filled);
        subtract(d_spike, input + done, output + done, now);
        const bool is_whole = now == d_piece.size();
        if (!is_whole)
            std::copy_n(output + done, now, &d_piece[d_filled]);
        if ((d_filled += now) == d_piece.size())
            measure(is_whole ? output + done : d_piece.data());
    }
}

void spike_remover::measure(const sample* piece)
{
    d_filled = 0;
    const sample left = mean_of(piece, d_piece.size());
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
