// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/skywave/equaliser.h"

#include "dsp/fft.h"
#include "dsp/vectorised.h"

namespace gr::skystation::skywave {
namespace {

using dsp::sample;
using floats [[gnu::aligned(4), gnu::may_alias]] = float __attribute__((vector_size(32)));

constexpr size_t lanes = 8;
constexpr float least_gain = 1e-5f; // of the estimate of an amplitude that has faded away

size_t in_whole_vectors(size_t count) { return (count + lanes - 1) / lanes * lanes; }

//! Both of these run on to a whole vector, where one of the operands must be zero.
inline float dot(const float* a, const float* b, size_t count)
{
    floats sum = {};
    for (size_t n = 0; n < count; n += lanes)
        sum += *reinterpret_cast<const floats*>(a + n) * *reinterpret_cast<const floats*>(b + n);
    return ((sum[0] + sum[4]) + (sum[2] + sum[6])) + ((sum[1] + sum[5]) + (sum[3] + sum[7]));
}

inline void add_scaled(float scale, const float* part, float* sum, size_t count)
{
    for (size_t n = 0; n < count; n += lanes)
        *reinterpret_cast<floats*>(sum + n) += scale * *reinterpret_cast<const floats*>(part + n);
}

//! Rows of numbers, each followed by at least a vector of zeros.
class table {
public:
    table(size_t rows, size_t width)
        : d_stride(in_whole_vectors(width) + lanes), d_values(rows * d_stride)
    {
    }

    float* operator[](size_t row) { return &d_values[row * d_stride]; }

private:
    size_t d_stride;
    std::vector<float> d_values;
};

//! The symmetric system (I + SᵀS) x = Sᵀr. A column of S is an amplitude's signature in the
//! whitened samples, times the deviation of its prior; r is the whitened residual.
struct normal_equations {
    size_t band;                 // no row is wider
    std::vector<size_t> widths;  // of each row, from the diagonal on
    table rows;                  // from the diagonal on
    std::vector<float> solution; // at first the right-hand side
};

int first_symbol(const placement& place) { return place.terms[0].symbol & -place.count; }

SKYSTATION_VECTORISED
normal_equations set_up(const std::vector<placement>& places, const std::vector<belief>& priors,
                        const std::vector<antenna>& antennas, tap_span span)
{
    const size_t count = places.size(), per_symbol = 2 * antennas.size();
    const int length = span.end - span.first + places[0].count - 1; // of a signature, in symbols
    std::vector<size_t> widths(count);
    for (size_t row = 0, end = 0; row < count; ++row) {
        while (end < count && first_symbol(places[end]) < first_symbol(places[row]) + length)
            ++end;
        widths[row] = end - row;
    }
    const size_t band = *std::max_element(widths.begin(), widths.end());
    normal_equations system{band, widths, table(count, band), std::vector<float>(count + lanes)};

    const size_t samples = antennas[0].samples.size();
    signal residual(samples * antennas.size() + lanes);
    std::vector<std::vector<float>> whitening;
    for (size_t to = 0; to < antennas.size(); ++to) {
        auto& scales = whitening.emplace_back();
        for (float noise : antennas[to].noise)
            scales.push_back(1 / std::sqrt(noise));
        for (size_t n = 0; n < samples; ++n)
            residual[n * antennas.size() + to] =
                antennas[to].residual[n] * scales[n / segment_length];
    }

    const size_t ring = dsp::next_power_of_two(band), size = length * per_symbol;
    table signatures(ring, size);
    for (size_t row = count; row-- > 0;) {
        float* own = signatures[row & (ring - 1)];
        std::fill_n(own, size, 0.0f);
        const int start = first_symbol(places[row]) + span.first;
        for (const auto& term : places[row])
            for (size_t to = 0; to < antennas.size(); ++to) {
                const response& gains = antennas[to].responses[term.antenna];
                const sample weight = term.weight * std::sqrt(2 * priors[row].variance);
                for (int tap = span.first; tap < span.end; ++tap) {
                    const size_t n = term.symbol + tap, segment = n / segment_length;
                    reinterpret_cast<sample*>(own)[(n - start) * antennas.size() + to] +=
                        weight * gains[tap][segment] * whitening[to][segment];
                }
            }
        const auto* rest = reinterpret_cast<const float*>(&residual[start * antennas.size()]);
        system.solution[row] = std::sqrt(2.0f) * dot(own, rest, size);
        for (size_t k = 0; k < widths[row]; ++k) {
            const size_t later = (first_symbol(places[row + k]) + span.first - start) * per_symbol;
            system.rows[row][k] =
                dot(own + later, signatures[(row + k) & (ring - 1)], size - later);
        }
        system.rows[row][0] += 1;
    }
    return system;
}

//! Solves by LDLᵀ, and gives the diagonal of the inverse by Takahashi's recurrence.
SKYSTATION_VECTORISED
std::vector<float> solve(normal_equations& system)
{
    auto& [band, widths, rows, solution] = system;
    const size_t count = widths.size();
    for (size_t row = 0; row < count; ++row) {
        float* own = rows[row];
        const float inverse = 1 / std::max(own[0], 1.0f);
        for (size_t k = 1; k < widths[row]; ++k)
            add_scaled(-own[k] * inverse, own + k, rows[row + k], widths[row] - k);
        own[0] = 1;
        for (size_t k = 0; k < widths[row]; ++k)
            own[k] *= inverse;
        add_scaled(-solution[row], own + 1, &solution[row + 1], widths[row] - 1);
    }

    const size_t ring = dsp::next_power_of_two(band);
    table inverse(ring, 2 * band); // the latest rows, each with its diagonal at `band`
    std::vector<float> diagonal(count);
    for (size_t row = count; row-- > 0;) {
        const float* factors = rows[row] + 1;
        const size_t others = widths[row] - 1;
        solution[row] = solution[row] * rows[row][0] - dot(factors, &solution[row + 1], others);
        float* own = inverse[row & (ring - 1)] + band;
        for (size_t k = 1; k <= others; ++k)
            own[k] = -dot(factors, inverse[(row + k) & (ring - 1)] + band + 1 - k, others);
        for (size_t k = 1; k <= others; ++k)
            inverse[(row + k) & (ring - 1)][band - k] = own[k];
        diagonal[row] = own[0] = rows[row][0] - dot(factors, own + 1, others);
    }
    return diagonal;
}

} // namespace

std::vector<belief> equalise(const std::vector<placement>& places,
                             const std::vector<belief>& priors,
                             const std::vector<antenna>& antennas, tap_span span)
{
    normal_equations system = set_up(places, priors, antennas, span);
    const std::vector<float> left = solve(system); // the share of each prior's variance
    std::vector<belief> found(places.size());
    for (size_t n = 0; n < found.size(); ++n) {
        const float gain = std::clamp(1 - left[n], least_gain, 1 - least_gain);
        found[n] = {priors[n].mean + std::sqrt(priors[n].variance) * system.solution[n] / gain,
                    priors[n].variance * (1 - gain) / gain};
    }
    return found;
}

} // namespace gr::skystation::skywave
