// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/psk/matched_filter.h"

#include "dsp/taps.h"
#include "dsp/vectorised.h"

#include <cstring>

namespace gr::skystation::psk {
namespace {

constexpr double span_symbols = 12, least_phases_per_symbol = 128;
constexpr int fraction_bits = 32;

SKYSTATION_VECTORISED
void filter(const float* parts, const float* taps, size_t floats, int phase_bits, uint64_t place,
            uint64_t step, float* output, size_t count)
{
    for (size_t n = 0; n < count; ++n, place += step) {
        const float* from = parts + 2 * (place >> fraction_bits);
        const float* phase = taps + ((place & UINT32_MAX) >> (fraction_bits - phase_bits)) * floats;
        float8 one{}, other{};
        for (size_t k = 0; k < floats; k += 16) {
            one += *reinterpret_cast<const float8*>(from + k) *
                   *reinterpret_cast<const float8*>(phase + k);
            other += *reinterpret_cast<const float8*>(from + k + 8) *
                     *reinterpret_cast<const float8*>(phase + k + 8);
        }
        one += other;
        float4 sum = low_half(one) + high_half(one);
        sum += __builtin_shufflevector(sum, sum, 2, 3, 0, 1);
        std::memcpy(output + 2 * n, &sum, 2 * sizeof(float));
    }
}

} // namespace

matched_filter::matched_filter(double symbol_samples)
    : d_length(8 * static_cast<size_t>(std::ceil(span_symbols * symbol_samples / 8)))
{
    while ((1 << d_phase_bits) * symbol_samples < least_phases_per_symbol)
        ++d_phase_bits;
    const int phases = 1 << d_phase_bits;
    for (int phase = 0; phase < phases; ++phase)
        for (size_t n = 0; n < d_length; ++n) {
            const double offset = n + 1.0 - d_length / 2.0 - (phase + 0.5) / phases;
            // The ends are tapered, which keeps a strong neighbour out.
            const double taper = 1 - std::pow(2 * offset / d_length, 6);
            const double tap = taper * dsp::root_raised_cosine(offset / symbol_samples, rolloff);
            d_taps.insert(d_taps.end(), 2, static_cast<float>(tap / symbol_samples));
        }
}

void matched_filter::apply(const dsp::sample* samples, double place, double step,
                           dsp::sample* output, size_t count) const
{
    const auto fixed = [](double value) { return static_cast<uint64_t>(value * 0x1p32); };
    filter(reinterpret_cast<const float*>(samples), d_taps.data(), 2 * d_length, d_phase_bits,
           fixed(place + 1 - d_length / 2.0), fixed(step), reinterpret_cast<float*>(output), count);
}

} // namespace gr::skystation::psk
