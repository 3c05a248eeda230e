// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <vector>

namespace gr::skystation::dsp {

float dot(const float* one, const float* other, size_t count);
void add_scaled(std::vector<float>& sums, float scale, const float* terms);

//! The sum of the samples' powers.
float energy_of(const sample* samples, size_t count);
float energy_of(const float* samples, size_t count);

//! The power of the strongest sample.
float highest_power(const sample* samples, size_t count);
float highest_power(const float* samples, size_t count);

//! The index of the strongest sample. It is slower than highest_power(), so ask that first.
size_t strongest(const sample* samples, size_t count);

} // namespace gr::skystation::dsp
