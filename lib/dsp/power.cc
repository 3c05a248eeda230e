// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/power.h"

#include "dsp/vectorised.h"

namespace gr::skystation::dsp {

SKYSTATION_VECTORISED
float energy_of(const float* samples, size_t count)
{
    float energy = 0;
#pragma omp simd reduction(+ : energy)
    for (size_t n = 0; n < count; ++n)
        energy += samples[n] * samples[n];
    return energy;
}

float energy_of(const sample* samples, size_t count)
{
    return energy_of(reinterpret_cast<const float*>(samples), 2 * count);
}

SKYSTATION_VECTORISED
float highest_power(const float* samples, size_t count)
{
    float highest = 0;
#pragma omp simd reduction(max : highest)
    for (size_t n = 0; n < count; ++n)
        highest = std::abs(samples[n]) > highest ? std::abs(samples[n]) : highest;
    return highest * highest;
}

SKYSTATION_VECTORISED
float highest_power(const sample* samples, size_t count)
{
    const auto* values = reinterpret_cast<const float*>(samples);
    float highest = 0;
#pragma omp simd reduction(max : highest)
    for (size_t n = 0; n < count; ++n) {
        const float power = values[2 * n] * values[2 * n] + values[2 * n + 1] * values[2 * n + 1];
        highest = power > highest ? power : highest;
    }
    return highest;
}

size_t strongest(const sample* samples, size_t count)
{
    // Vector code may round a power differently.
    const float least = highest_power(samples, count) * (1 - 1e-6f);
    size_t n = 0;
    while (n + 1 < count && std::norm(samples[n]) < least)
        ++n;
    return n;
}

} // namespace gr::skystation::dsp
