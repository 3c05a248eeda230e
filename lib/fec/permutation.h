// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::skystation::fec {

//! The numbers below `size`, shuffled by MT19937 with `size` as its seed.
std::vector<uint32_t> random_permutation(size_t size);

//! The same made S-random: as far as a greedy pass can see to it, entries within `spread` places of
//! each other differ by more than `spread`.
std::vector<uint32_t> s_random_permutation(size_t size, size_t spread);

} // namespace gr::skystation::fec
