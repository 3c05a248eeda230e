// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cmath>

namespace gr::skystation::dsp {

//! The normal equations of a small linear fit. Only the lower triangle of `products` is read.
template <size_t N>
struct normal_equations {
    std::array<std::array<double, N>, N> products{};
    std::array<double, N> with_target{};

    //! Cholesky's method. An unknown about which nothing is known comes out as zero.
    std::array<double, N> solve() const
    {
        auto root = products;
        auto x = with_target;
        std::array<double, N> inverse{};
        for (size_t i = 0; i < N; ++i) {
            for (size_t j = 0; j <= i; ++j) {
                for (size_t k = 0; k < j; ++k)
                    root[i][j] -= root[i][k] * root[j][k];
                if (j < i) {
                    root[i][j] *= inverse[j];
                    x[i] -= root[i][j] * x[j];
                }
            }
            inverse[i] = root[i][i] > 1e-9 * products[i][i] ? 1 / std::sqrt(root[i][i]) : 0;
            x[i] *= inverse[i];
        }
        for (size_t i = N; i-- > 0;) {
            for (size_t k = i + 1; k < N; ++k)
                x[i] -= root[k][i] * x[k];
            x[i] *= inverse[i];
        }
        return x;
    }
};

} // namespace gr::skystation::dsp
