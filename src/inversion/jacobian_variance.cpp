#include "inversion/jacobian_variance.h"

#include <utility>

#include "core/geometry.h"
#include "posterior/quadratic.h"

namespace pairinv {

void Probed::age(double distance) { variances.array() += square(nonlinearity * distance); }

JacobianVariance::JacobianVariance(Matrix jacobian, Weights weights, const Probed& probed)
    : jacobian_(std::move(jacobian)),
      weights_(std::move(weights)),
      directions_(scaled(probed)),
      known_(0, jacobian_.rows()) {
  if (directions_.cols() == 0) return;
  const Matrix responses = product(jacobian_, directions_);
  Matrix information = weights_.gram(responses);
  information.diagonal().array() += 1 / square(jacobian_error);
  known_ = solve_transposed(regular_cholesky(information), weights_(responses).transpose());
}

Matrix JacobianVariance::scaled(const Probed& probed) const {
  if (probed.variances.size() == 0) return Matrix::Zero(jacobian_.cols(), 0);
  // The last digits of a measurement are not believed.
  constexpr double least_variance = 1e-4;
  const Eigen::ArrayXd sizes = weights_.gram(product(jacobian_, probed.directions)).diagonal();
  const Vector factors = (sizes.max(tiny) * probed.variances.array().max(least_variance)).rsqrt();
  return probed.directions * factors.asDiagonal();
}

Matrix JacobianVariance::gram(const Matrix& changes) const {
  const Matrix responses = product(jacobian_, changes);
  const Matrix known = product(known_, responses);
  return square(jacobian_error) * (weights_.gram(responses) - product(known.transpose(), known));
}

Vector JacobianVariance::relative(const Matrix& changes) const {
  const Eigen::ArrayXd sizes = weights_.gram(product(jacobian_, changes)).diagonal();
  return gram(changes).diagonal().array().max(0) / sizes.max(tiny);
}

Probed JacobianVariance::with(const Probed& more) const {
  // A larger variance adds nothing to theory.
  constexpr double largest_variance = 1;
  const Matrix all = beside(directions_, scaled(more));
  const Eigensystem modes = eigensystem(weights_.gram(product(jacobian_, all)));
  const Index kept = (modes.values.array() * largest_variance > 1).count();
  return {product(all, modes.vectors.rightCols(kept)), modes.values.tail(kept).cwiseInverse()};
}

}  // namespace pairinv
