// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <cstdint>

// Every function that returns a vector is inlined, so its calling convention does not matter.
#pragma GCC diagnostic ignored "-Wpsabi"

// Part of dsp/vectorised.h.
namespace gr::skystation {

//! Beyond arithmetic, < and >, use these functions on it: on ARM it is no built-in vector.
using float8 [[gnu::aligned(4), gnu::may_alias]] = float __attribute__((vector_size(32)));
using int8 = int32_t __attribute__((vector_size(32)));
static_assert(alignof(float8) == alignof(float));

[[gnu::always_inline]] inline float4 low_half(const float8& values)
{
    return __builtin_shufflevector(values, values, 0, 1, 2, 3);
}

[[gnu::always_inline]] inline float4 high_half(const float8& values)
{
    return __builtin_shufflevector(values, values, 4, 5, 6, 7);
}

[[gnu::always_inline]] inline float8 joined(float4 low, float4 high)
{
    return __builtin_shufflevector(low, high, 0, 1, 2, 3, 4, 5, 6, 7);
}

[[gnu::always_inline]] inline float8 square_roots(const float8& values)
{
    float8 roots = values;
#pragma omp simd
    for (int lane = 0; lane < 8; ++lane)
        roots[lane] = std::sqrt(roots[lane]);
    return roots;
}

[[gnu::always_inline]] inline float8 select(const int8& where, const float8& chosen,
                                            const float8& otherwise)
{
    return where ? chosen : otherwise;
}

//! Lanes 0 to 7 are those of `one`, and 8 to 15 those of `other`.
template <int... lanes>
[[gnu::always_inline]] inline float8 shuffle(const float8& one, const float8& other)
{
    return __builtin_shufflevector(one, other, lanes...);
}

} // namespace gr::skystation
