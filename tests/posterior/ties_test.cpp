#include "posterior/ties.h"

#include "basis/joint_fit.h"
#include "posterior/grid_support.h"
#include "posterior/linear_support.h"

namespace pairinv {

/// Two channels, each ε r^-n with an ε of its own and the same n.
class TiedExponent : public testing::Test {
 protected:
  static Potentials tied(double exponent) {
    Potentials both{unshifted({power_term(2, exponent)}), unshifted({power_term(0.5, exponent)})};
    for (Potential& potential : both) potential.terms[0]["exponent"].tie = "n";
    return both;
  }

  /// d profile / d (ε₁, ε₂, ln n) at n = 8.
  [[nodiscard]] Matrix analytic_slopes() const {
    const Eigen::ArrayXd r = test_grid().radii();
    const Vector power = r.pow(-8) / test_grid().thermal_energy();
    Matrix slopes = Matrix::Zero(grids.size(), 3);
    for (const int c : {0, 1}) {
      auto own = slopes.middleRows(c * test_grid().size(), r.size());
      own.col(c) = power;
      own.col(2) = (c == 0 ? 2 : 0.5) * -8 * r.log() * power.array();
    }
    return slopes;
  }

  [[nodiscard]] Quadratic asking_for(const Vector& profile) const {
    return {Matrix::Identity(grids.size(), grids.size()) / square(error),
            Vector::Zero(grids.size()), profile};
  }

  static constexpr double error = 1e-3;
  PotentialGrid grids{{test_grid(), test_grid()}, {0, 1}};
};

TEST_F(TiedExponent, CountsOnceAndHasItsSlopeInEveryChannel) {
  EXPECT_EQ(count_free_parameters(tied(8)), 3);
  const Matrix column = tied_tangent(grids, tied(8));
  ASSERT_EQ(column.cols(), 1);
  EXPECT_TRUE(column.isApprox(analytic_slopes().col(2), 1e-7));
}

TEST_F(TiedExponent, MovesInAllTermsWithinTheBoundsOfEach) {
  Potentials start = tied(8);
  start[1].terms[0]["exponent"].upper = 13;
  for (const auto& [factor, expected] : {std::pair{1.5, 12.0}, {2.0, 13.0}}) {
    for (const Potential& moved : with_ties_moved(grids, start, to_vector({std::log(factor)})))
      EXPECT_NEAR(moved.terms[0]["exponent"].value, expected, 1e-12);
  }
}

TEST_F(TiedExponent, IsFittedToAllItsChannels) {
  std::mt19937 random(1);
  const Matrix slopes = analytic_slopes();
  const Vector noise = error * normal_vector(grids.size(), random);
  const Potentials fit = fit_channels(grids, asking_for(grids.of(tied(8)) + noise), tied(6));
  const double exponent = fit[0].terms[0]["exponent"].value;
  EXPECT_EQ(fit[1].terms[0]["exponent"].value, exponent);
  // The fit may stop within 0.3 of the least χ², which is half a standard error.
  EXPECT_NEAR(std::log(exponent / 8), solve_least_squares(slopes, noise)(2, 0),
              0.5 * std::sqrt(inverse_of(information_of(slopes, error))(2, 2)));
}

TEST_F(TiedExponent, KeepsItsErrorInTheBand) {
  const Matrix root =
      Posterior(asking_for(grids.of(tied(8))), {listed_block(grids, tied(8))}).at_choices().root;
  const Vector band = root.rowwise().norm();
  // The priors, of about 1 kT, count as the square of the error.
  const Matrix slopes = analytic_slopes();
  const Matrix expected =
      product(product(slopes, inverse_of(information_of(slopes, error))), slopes.transpose());
  EXPECT_TRUE(band.cwiseAbs2().isApprox(expected.diagonal(), 1e-4));
  EXPECT_NEAR(band.squaredNorm() / square(error), 3, 1e-3);
}

TEST_F(TiedExponent, IsReleasedWhenLeftAlone) {
  Potentials joint = tied(8);
  joint[1].terms.clear();
  release_single_ties(joint);
  EXPECT_TRUE(joint[0].terms[0]["exponent"].is_free());
}

}  // namespace pairinv
