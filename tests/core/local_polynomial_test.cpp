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
TEST(LocalPolynomial, AWideWindowAveragesNoiseButDoesNotBlurAWall) {
  const Vector x = Vector::LinSpaced(401, 0, 4);
  std::mt19937 random(1);
  const Vector y = (20 * (x.array() - 1)).tanh().matrix() + 1e-3 * normal_vector(401, random);
  const std::array windows{0.01, 0.02, 0.04, 0.08};
  EXPECT_NEAR(smooth_coefficient(to_std(x), y, 1e-3, 1, windows, 1), 20, 0.5);
  // The narrowest window alone has an error of 0.09 here, and the widest one of 0.004.
  for (const double at : {2.0, 2.5, 3.0})
    EXPECT_NEAR(smooth_coefficient(to_std(x), y, 1e-3, at, windows, 1), 0, 0.016);
}

}  // namespace pairinv
