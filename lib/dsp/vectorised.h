// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

//! Compiles a function for AVX2 with FMA and for the baseline; the CPU picks one at load time.
//! Put it on free functions whose loops the compiler can vectorise.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 12
#define SKYSTATION_VECTORISED __attribute__((target_clones("arch=x86-64-v3", "default")))
#elif defined(__aarch64__) // NEON is its baseline; scripts/test-arm64 finds these by their section
#define SKYSTATION_VECTORISED __attribute__((hot, noinline))
#else
#define SKYSTATION_VECTORISED
#endif

namespace gr::skystation {

//! Short vectors, this and float8, compile to SIMD on any CPU. They may be read from any array of
//! floats, but not through `auto*` or a reference, where clang takes them for aligned.
using float4 [[gnu::aligned(4), gnu::may_alias]] = float __attribute__((vector_size(16)));
static_assert(alignof(float4) == alignof(float)); // clang ignores the attribute after the `=`

//! Two complex numbers, each turned by a quarter.
[[gnu::always_inline]] inline float4 times_j(float4 pairs)
{
    return __builtin_shufflevector(pairs, pairs, 1, 0, 3, 2) * float4{-1, 1, -1, 1};
}

//! Two complex products.
[[gnu::always_inline]] inline float4 times(float4 pairs, float4 factors)
{
    return pairs * __builtin_shufflevector(factors, factors, 0, 0, 2, 2) +
           times_j(pairs) * __builtin_shufflevector(factors, factors, 1, 1, 3, 3);
}

} // namespace gr::skystation

#ifdef __aarch64__
#include "dsp/float8_neon.h"
#else
#include "dsp/float8.h"
#endif
