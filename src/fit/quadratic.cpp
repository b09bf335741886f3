#include "fit/quadratic.h"

#include <cmath>
#include <stdexcept>

namespace pairinv {

Goal Quadratic::goal() const {
  // Where the scales differ widely, rounding spoils the factorisation. Then the diagonal is raised
  // by ever more, from the last digits on.
  constexpr double least_raise = 1e-12;
  constexpr int most_raises = 8;
  Matrix regular = curvature;
  for (int attempt = 0; attempt < most_raises; ++attempt) {
    if (const std::optional<Matrix> root = cholesky(regular)) {
      return {*root,
              *root * centre - root->transpose().triangularView<Eigen::Lower>().solve(slope)};
    }
    regular.diagonal() *= 1 + least_raise * std::pow(10, attempt);
  }
  throw std::runtime_error("the curvature of the objective is not positive definite");
}

}  // namespace pairinv
