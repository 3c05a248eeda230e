// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::skystation::fsk {

//! Short vectors that compile to SIMD on any CPU. They may be read from any array of floats.
using float4 = float __attribute__((vector_size(16), aligned(4), may_alias));
using float8 = float __attribute__((vector_size(32), aligned(4), may_alias));
using int8 = int32_t __attribute__((vector_size(32)));

} // namespace gr::skystation::fsk
