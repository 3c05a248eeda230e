// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/least_squares.h"

#include <Eigen/Cholesky>

namespace gr::skystation::dsp {

void solve_symmetric(const double* rows, const double* right_side, double* unknowns, size_t count)
{
    // A matrix of bounded size lives on the stack.
    using matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor,
                                 most_unknowns, most_unknowns>;
    constexpr double ridge = 1e-9; // It keeps unknowns that cannot be told apart from growing.
    const auto size = static_cast<Eigen::Index>(count);
    matrix products = Eigen::Map<const matrix>(rows, size, size);
    products.diagonal() *= 1 + ridge;
    Eigen::Map<Eigen::VectorXd>(unknowns, size) =
        products.ldlt().solve(Eigen::Map<const Eigen::VectorXd>(right_side, size));
}

} // namespace gr::skystation::dsp
