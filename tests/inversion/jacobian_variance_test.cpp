#include "inversion/jacobian_variance.h"

#include "posterior/linear_support.h"

namespace pairinv {

TEST(JacobianVariance, AddsInformationAlongTheMeasuredDirectionsAlone) {
  // The data see each coordinate by itself, and unequally well.
  const Matrix jacobian = Vector{{1.0, 5.0, 30.0}}.asDiagonal();
  const Weights weights({Vector::Constant(3, 0.5), Matrix(3, 0)});
  const Matrix axes = Matrix::Identity(3, 3);
  const JacobianVariance theory(jacobian, weights, {});
  EXPECT_TRUE(theory.relative(axes).isApproxToConstant(square(jacobian_error)));

  const Probed first{7 * axes.leftCols(2), Vector{{0.01, 0.04}}};
  const JacobianVariance once(jacobian, weights, theory.with(first));
  const JacobianVariance twice(jacobian, weights, once.with({axes.leftCols(1), Vector{{0.01}}}));
  const Vector information = twice.relative(axes).cwiseInverse();
  EXPECT_TRUE(information.isApprox(Vector{{25 + 100 + 100, 25 + 25, 25}}, 0.01));

  Probed aged = first;
  aged.age(0.1 / nonlinearity);
  EXPECT_NEAR(1 / JacobianVariance(jacobian, weights, aged).relative(axes)[0], 25 + 50, 0.5);
}

}  // namespace pairinv
