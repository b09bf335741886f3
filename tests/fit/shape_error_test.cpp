#include "fit/shape_error.h"

#include "fit/grid_support.h"
#include "fit/linear_support.h"

namespace pairinv {
namespace {

/// Columns that the metric makes orthonormal.
Matrix whitened(const Matrix& basis, const Matrix& metric) {
  return basis * matrix_function(basis.transpose() * metric * basis,
                                 [](double value) { return 1 / std::sqrt(value); });
}

TEST(ShapeError, CompletesThePosteriorOfABasisAndAProcessTogether) {
  std::mt19937 random(1);
  const Matrix jacobian = normal_matrix(9, 12, random);  // some changes are not seen at all
  const Matrix basis = normal_matrix(12, 2, random);
  const Matrix shapes = normal_matrix(12, 5, random);
  const Vector data = normal_vector(9, random);
  const Matrix metric = information_of(jacobian, 1);
  const Matrix slopes = whitened(basis, metric);
  const Vector fitted = slopes * slopes.transpose() * jacobian.transpose() * data;
  const Quadratic chi2{metric, jacobian.transpose() * (jacobian * fitted - data), fitted};

  // For each height, the plain posterior of all seven coefficients and its evidence.
  const Vector heights = Vector::LinSpaced(3, 0.05, 0.45);
  Matrix moment = Matrix::Zero(12, 12);
  double total = 0;
  for (const double height : heights) {
    const Matrix all = beside(slopes, height * shapes);
    Matrix precision = all.transpose() * metric * all;
    precision.diagonal().tail(5).array() += 1;
    const Vector score = all.transpose() * jacobian.transpose() * data;
    const Vector mean = solve_symmetric(precision, score);
    const double evidence =
        std::exp(score.dot(mean) / 2) / std::sqrt(eigensystem(precision).values.prod());
    const Vector gap = all * mean - fitted;
    moment += evidence * (all * inverse_of(precision) * all.transpose() + gap * gap.transpose());
    total += evidence;
  }
  const ShapeMoments found = shape_moments(chi2, slopes, shapes, heights);
  const Matrix root = beside(found.root, found.mean);
  EXPECT_TRUE(
      (slopes * slopes.transpose() + root * root.transpose()).isApprox(moment / total, 1e-9));
}

TEST(ShapeError, CoversABumpThatTheBasisLacksAndIsSmallWithoutIt) {
  const PotentialGrid grids({test_grid()}, {0});
  const Vector& r = test_grid().radii();
  constexpr double noise = 0.003;
  const Matrix metric = Matrix::Identity(grids.size(), grids.size()) / square(noise);
  const Matrix slopes = whitened(grids.of({unshifted({power_term(1, 12)})}), metric);
  std::mt19937 random(1);
  for (const double height : {0.0, 0.05}) {
    Vector bump = Vector::Zero(grids.size());
    bump.head(r.size()) = height * (-((r.array() - 1.8) / 0.15).square()).exp();
    const Vector data = bump + noise * normal_vector(grids.size(), random);
    const Vector fitted = slopes * slopes.transpose() * metric * data;
    const Vector band =
        shape_error(grids, {metric, metric * (fitted - data), fitted}, slopes).rowwise().norm();
    Index peak = 0;
    (r.array() - 1.8).abs().minCoeff(&peak);
    EXPECT_NEAR(band[peak], height, noise);
    EXPECT_GT(band[peak], 0);
  }
}

}  // namespace
}  // namespace pairinv
