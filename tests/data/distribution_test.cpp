#include "data/distribution.h"

#include "support.h"

namespace pairinv {
namespace {

RadialTable rows_from(double first, double step, int count, const RadialFunction& density) {
  RadialTable table;
  for (int i = 0; i < count; ++i) {
    table.x.push_back(first + i * step);
    table.y.push_back(density(table.x.back()));
  }
  return table;
}

TEST(Distribution, OfAnyAreaGivesBackItsHarmonicBond) {
  const Distribution found =
      distribution_of(Coordinate::bond, rows_from(0, 0.001, 2000, [](double r) {
                        return 7 * r * r * std::exp(-200 * square(r - 1));
                      }));
  EXPECT_LE(found.axis.bins, 100);
  EXPECT_NEAR(found.level.mean(), 1, 1e-3);
  EXPECT_FALSE(found.is_cut);
  const Eigen::ArrayXd gap =
      found.energies(3).array() - 200 * (found.axis.centres().array() - 1).square();
  const Eigen::ArrayXd seen = (found.level.array() > 0.1).select(gap - gap[gap.size() / 2], 0);
  EXPECT_LT(seen.abs().maxCoeff(), 0.01);
}

TEST(Distribution, OfADihedralDoesNotDependOnWhereItsTurnBegins) {
  const auto odd = [](double x) { return std::exp(std::sin(x * degree)); };
  const Distribution usual = distribution_of(Coordinate::dihedral, rows_from(-177.5, 5, 72, odd));
  const Distribution other = distribution_of(Coordinate::dihedral, rows_from(2.5, 5, 72, odd));
  EXPECT_TRUE(other.level.isApprox(usual.level, 1e-9));
  // Both ends of the turn are listed, and each has half of the links of its bin.
  RadialTable both = rows_from(-180, 5, 73, odd);
  both.y.front() = both.y.back() /= 2;
  const Distribution closed = distribution_of(Coordinate::dihedral, both);
  EXPECT_EQ(closed.variance.array().isNaN().count(), 1);
  EXPECT_NEAR(closed.level_at(90), usual.level_at(90), 0.005);
}

TEST(Distribution, KnowsATableThatEndsEarly) {
  const auto bell = [](double x) { return std::exp(-square((x - 120) / 20)); };
  EXPECT_TRUE(distribution_of(Coordinate::angle, rows_from(61, 2, 40, bell)).is_cut);
  EXPECT_THAT(refusal([&] { distribution_of(Coordinate::dihedral, rows_from(2.5, 5, 24, bell)); }),
              HasSubstr("whole turn"));
}

}  // namespace
}  // namespace pairinv
