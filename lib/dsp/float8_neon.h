// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <arm_neon.h>
#include <cstddef>

// Part of dsp/vectorised.h. NEON's registers hold four floats. GCC would keep a vector of eight on
// the stack, and compare and shuffle it one lane at a time, so here it is a pair of registers.
namespace gr::skystation {

struct int8 {
    int32_t __attribute__((vector_size(16))) low, high;
};

struct [[gnu::may_alias]] float8 {
    float4 low, high;

    float8() = default;
    float8(float4 low, float4 high) : low(low), high(high) {}
    float8(float all) : float8(all, all, all, all, all, all, all, all) {}
    float8(float a, float b, float c, float d, float e, float f, float g, float h)
        : low{a, b, c, d}, high{e, f, g, h}
    {
    }

    float operator[](size_t lane) const { return lane < 4 ? low[lane] : high[lane - 4]; }
    float& operator[](size_t lane) { return reinterpret_cast<float*>(this)[lane]; }
    float8 operator-() const { return {-low, -high}; }
};

#define SKYSTATION_BY_HALVES(result, op)                                                           \
    inline result operator op(float8 a, float8 b) { return {a.low op b.low, a.high op b.high}; }
SKYSTATION_BY_HALVES(float8, +)
SKYSTATION_BY_HALVES(float8, -)
SKYSTATION_BY_HALVES(float8, *)
SKYSTATION_BY_HALVES(float8, /)
SKYSTATION_BY_HALVES(int8, <)
SKYSTATION_BY_HALVES(int8, >)
#undef SKYSTATION_BY_HALVES

inline float8& operator+=(float8& a, float8 b) { return a = a + b; }
inline float8& operator-=(float8& a, float8 b) { return a = a - b; }
inline float8& operator*=(float8& a, float8 b) { return a = a * b; }

inline float4 low_half(float8 values) { return values.low; }
inline float4 high_half(float8 values) { return values.high; }
inline float8 joined(float4 low, float4 high) { return {low, high}; }
inline float8 square_roots(float8 values)
{
    return {vsqrtq_f32(values.low), vsqrtq_f32(values.high)};
}

inline float8 select(int8 where, float8 chosen, float8 otherwise)
{
    return {where.low ? chosen.low : otherwise.low, where.high ? chosen.high : otherwise.high};
}

//! Four lanes of sixteen. The compiler drops whichever shuffle gives none of them.
template <int... lanes>
float4 four_of(float8 one, float8 other)
{
    const float4 first = __builtin_shufflevector(one.low, one.high, lanes % 8 ...);
    const float4 second = __builtin_shufflevector(other.low, other.high, lanes % 8 ...);
    return decltype(int8::low){(lanes < 8)...} ? first : second;
}

template <int a, int b, int c, int d, int e, int f, int g, int h>
float8 shuffle(float8 one, float8 other)
{
    return {four_of<a, b, c, d>(one, other), four_of<e, f, g, h>(one, other)};
}

} // namespace gr::skystation
