// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>

namespace gr::skystation::dsp {

constexpr size_t most_unknowns = 32;

//! It is apart from the template so that only one file has to compile Eigen.
void solve_symmetric(const double* rows, const double* right_side, double* unknowns, size_t count);

//! The normal equations of a small linear fit. Only the lower triangle of `products` is read.
template <size_t N>
struct normal_equations {
    static_assert(N <= most_unknowns);

    std::array<std::array<double, N>, N> products{};
    std::array<double, N> with_target{};

    //! An unknown about which nothing is known comes out as zero.
    std::array<double, N> solve() const
    {
        std::array<double, N> unknowns;
        solve_symmetric(products[0].data(), with_target.data(), unknowns.data(), N);
        return unknowns;
    }
};

} // namespace gr::skystation::dsp
