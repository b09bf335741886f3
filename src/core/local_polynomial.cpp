#include "core/local_polynomial.h"

#include <algorithm>
#include <cmath>
#include <limits>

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

double smooth_coefficient(const std::vector<double>& x, const Vector& y, double error, double at,
                          std::span<const double> windows, int power) {
  constexpr double standard_errors = 4;  // noise must not narrow the window among hundreds of rows
  double found = 0;
  double margin = std::numeric_limits<double>::infinity();
  for (const double window : windows) {
    const Vector weights = local_polynomial(x, at, window, power);
    const double value = weights.dot(y);
    if (std::abs(value - found) > margin) break;
    found = value;
    margin = standard_errors * error * weights.norm();
  }
  return found;
}

}  // namespace pairinv
