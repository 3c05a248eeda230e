// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/power.h"

#include "dsp/vectorised.h"

namespace gr::skystation::dsp {

// Four sums in turn hide the latency that bounds VOLK's kernel.
SKYSTATION_VECTORISED
float dot(const float* one, const float* other, size_t count)
{
    float8 sums[4] = {};
    size_t n = 0;
    for (; n + 32 <= count; n += 32)
        for (size_t k = 0; k < 4; ++k)
            sums[k] += reinterpret_cast<const float8*>(one + n)[k] *
                       reinterpret_cast<const float8*>(other + n)[k];
    const float8 all = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    float sum = ((all[0] + all[4]) + (all[2] + all[6])) + ((all[1] + all[5]) + (all[3] + all[7]));
#pragma omp simd reduction(+ : sum)
    for (size_t k = n; k < count; ++k)
        sum += one[k] * other[k];
    return sum;
}

SKYSTATION_VECTORISED
void add_scaled(std::vector<float>& sums, float scale, const float* terms)
{
    for (size_t n = 0; n < sums.size(); ++n)
        sums[n] += scale * terms[n];
}

float energy_of(const float* samples, size_t count) { return dot(samples, samples, count); }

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
