#include "core/local_polynomial.h"

#include "support.h"

namespace pairinv {
namespace {

TEST(LocalPolynomial, IsExactForAQuarticOnUnevenPointsAndAtTheirEnds) {
  const Eigen::ArrayXd x = Vector::LinSpaced(30, 0, 2).array().square();
  for (const double at : {0.0, 1.3, 4.0}) {
    const Vector y = 2 + 3 * (x - at).square() - (x - at).pow(4);
    EXPECT_NEAR(local_polynomial(to_std(x), at, 0.05, 0).dot(y), 2, 1e-6);
    EXPECT_NEAR(local_polynomial(to_std(x), at, 0.05, 2).dot(y), 3, 1e-6);
  }
}

}  // namespace
}  // namespace pairinv
