#include "core/local_polynomial.h"

#include <algorithm>
#include <cmath>

namespace pairinv {

Vector local_polynomial(const std::vector<double>& x, double at, double window, int power) {
  constexpr Index terms = 5;
  constexpr double reach = 5;  // in windows; the weight is then below 10⁻⁵
  // Where the points are sparse, the window widens until it holds enough of them.
  Vector distances = (to_vector(x).array() - at).abs();
  const auto nearest = distances.begin() + std::min(terms, distances.size()) - 1;
  std::nth_element(distances.begin(), nearest, distances.end());
  window = std::max(window, 2 * *nearest / reach);

  const Index first = std::ranges::lower_bound(x, at - reach * window) - x.begin();
  const Index count = std::ranges::upper_bound(x, at + reach * window) - x.begin() - first;
  const Eigen::ArrayXd u = (to_vector(x).segment(first, count).array() - at) / window;
  Matrix design = Matrix::Ones(count, terms);
  for (Index n = 1; n < terms; ++n) design.col(n) = design.col(n - 1).array() * u;
  const Vector gaussian = (-u.square() / 2).exp();
  Vector weights = Vector::Zero(std::ssize(x));
  weights.segment(first, count) =
      gaussian.asDiagonal() * design *
      solve_symmetric(weighted_gram(design, gaussian), Vector::Unit(terms, power));
  return weights / std::pow(window, power);
}

}  // namespace pairinv
