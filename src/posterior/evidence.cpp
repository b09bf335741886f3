#include "posterior/evidence.h"

#include <cmath>
#include <numbers>

namespace pairinv {

Evidence::Evidence(Matrix gram, const Vector& score) {
  gram.diagonal().array() += 1;
  upper = regular_cholesky(std::move(gram));
  whitened_score = whiten(score);
  log = whitened_score.squaredNorm() / 2 - upper.diagonal().array().log().sum();
}

Vector standard_normals(Index count, RandomStream& random) {
  Vector values(count);
  for (double& value : values) {
    // Box and Muller's, because the library's differs between compilers.
    const double radius = std::sqrt(-2 * std::log(random.uniform()));
    value = radius * std::cos(2 * std::numbers::pi * random.uniform());
  }
  return values;
}

Vector normalised(const Vector& logarithms) {
  const Vector odds = (logarithms.array() - logarithms.maxCoeff()).exp();
  return odds / odds.sum();
}

Index pick(const Vector& probabilities, RandomStream& random) {
  double left = random.uniform();
  Index index = 0;
  while (index + 1 < probabilities.size() && (left -= probabilities[index]) > 0) ++index;
  return index;
}

}  // namespace pairinv
