// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/equaliser.h"

#include "dsp/least_squares.h"
#include "dsp/power.h"
#include "dsp/vectorised.h"
#include "modems/fsk/clock.h"
#include "modems/fsk/trellis.h"

namespace gr::skystation::fsk {
namespace {

// The columns of the fit: samples half a bit apart, a constant, two slow averages of the past bits
// for the droop of AC coupling, and the two bits before.
constexpr int taps_behind = 3, taps = 9;
constexpr size_t constant = taps, first_droop = constant + 1, first_isi = first_droop + 2;
constexpr size_t columns = first_isi + 2;
constexpr float droop_memories[] = {0.85f, 0.97f};

using column = std::vector<float>;
using table = std::array<column, columns>;

float dot(const column& one, const column& other)
{
    return dsp::dot(one.data(), other.data(), one.size());
}

SKYSTATION_VECTORISED
column product(const column& one, const column& other)
{
    column result(one.size());
    for (size_t k = 0; k < one.size(); ++k)
        result[k] = one[k] * other[k];
    return result;
}

table sample_columns(const column& waveform, const column& times, const eye& decided)
{
    const size_t count = times.size();
    // Two samples for each bit; all taps are these, some bits earlier or later.
    column halves[] = {decided.soft, sample_at(waveform, times, 0.5f)};
    for (size_t k = 0; k < count; ++k)
        halves[1][k] -= decided.thresholds[chunk_of(k, decided.thresholds.size())];
    table data;
    for (int tap = 0; tap < taps; ++tap) {
        const int half_bits = tap - taps_behind, odd = half_bits & 1;
        const int bits = (half_bits - odd) / 2;
        data[tap].resize(count);
        std::copy(halves[odd].begin() + std::max(bits, 0), halves[odd].end() + std::min(bits, 0),
                  data[tap].begin() + std::max(-bits, 0));
    }
    data[constant].assign(count, 1);
    return data;
}

//! Fills the columns that depend on the decisions, and returns these as ±1.
column fill_decision_columns(table& data, const column& soft)
{
    const size_t count = soft.size();
    column bits(count);
    for (size_t k = 0; k < count; ++k)
        bits[k] = soft[k] > 0 ? 1 : -1;
    for (size_t n = 0; n < 2; ++n) {
        column& earlier = data[first_isi + n];
        earlier.assign(n + 1, 0);
        earlier.insert(earlier.end(), bits.begin(), bits.end() - n - 1);
        column& droop = data[first_droop + n];
        droop.assign(count, 0);
        float average = 0;
        for (size_t k = 3; k < count; ++k)
            droop[k] = average =
                droop_memories[n] * average + (1 - droop_memories[n]) * bits[k - 3];
    }
    return bits;
}

std::array<double, columns> fit(const table& data, const column& bits, const column& weights)
{
    dsp::normal_equations<columns> equations;
    for (size_t i = 0; i < columns; ++i) {
        const column weighted = product(data[i], weights);
        for (size_t j = 0; j <= i; ++j)
            equations.products[i][j] = dot(weighted, data[j]);
        equations.with_target[i] = dot(weighted, bits);
        // In a preamble, past bits foretell the next one. The penalty makes the fit use the signal.
        equations.products[i][i] *= i < first_droop ? 1.0001 : 1.01;
    }
    return equations.solve();
}

} // namespace

detection equalise(const column& waveform, const column& times, const eye& decided,
                   const window_shape& shape)
{
    const size_t count = times.size(), chunks = decided.openings.size();
    column weights(count);
    for (size_t k = taps; k < chunks * chunk_bits - taps; ++k)
        weights[k] = shape.taper(times[k]) * weight_of_opening(decided.openings[k / chunk_bits]);
    table data = sample_columns(waveform, times, decided);
    detection found = decided.sliced(times, shape);
    for (int round = 0; round < 2; ++round) {
        const column bits = fill_decision_columns(data, found.soft);
        const std::array<double, columns> gains = fit(data, bits, weights);
        column values(count);
        for (size_t i = 0; i < first_isi; ++i)
            dsp::add_scaled(values, static_cast<float>(gains[i]), data[i].data());
        const std::array<float, 2> isi{static_cast<float>(-gains[first_isi]),
                                       static_cast<float>(-gains[first_isi + 1])};
        found.soft = detect_through_isi(values, isi);

        dsp::add_scaled(values, -1, bits.data());
        for (size_t n = 0; n < 2; ++n)
            dsp::add_scaled(values, -isi[n], data[first_isi + n].data());
        const float error = (dot(product(values, weights), values) + 1e-6f) /
                            (dot(weights, data[constant]) + 1e-6f);
        found.snr = std::max(1 / error - 1, 0.1f) / 2;
    }
    for (float& bit : found.soft)
        bit *= llr_scale(found.snr);
    return found;
}

} // namespace gr::skystation::fsk
