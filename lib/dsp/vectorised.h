// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

//! Compiles a function for AVX2 with FMA and for the baseline; the CPU picks one at load time.
//! Put it on free functions whose loops the compiler can vectorise.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 12
#define SKYSTATION_VECTORISED __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define SKYSTATION_VECTORISED
#endif
