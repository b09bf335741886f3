#include "measure/higher_order.h"

#include "io/trajectories/xyz_writer.h"
#include "measure/frame_support.h"
#include "sampling/configuration.h"
#include "support.h"

namespace pairinv {
namespace {

/// Rows with rare events have no normal error, so they get a small absolute one.
void expect_table(const RadialTable& table, const RadialFunction& exact, double rare = 1e-4) {
  ASSERT_GT(table.x.size(), 10U);
  for (std::size_t i = 0; i < table.x.size(); ++i)
    EXPECT_NEAR(table.y[i], exact(table.x[i]), 4.5 * table.error[i] + rare) << "at " << table.x[i];
}

HigherOrder of_poisson_windows(int dimension, unsigned seed, double density = 1) {
  std::mt19937 random(seed);
  const Eigen::Vector3d sides = Eigen::Vector3d::Constant(std::pow(400, 1.0 / dimension));
  HigherOrderEstimator estimator(dimension, poisson_window(dimension, sides, random), 1, 0);
  for (int frame = 0; frame < 400; ++frame)
    estimator.add(poisson_window(dimension, sides, random, density));
  return estimator.result();
}

}  // namespace

TEST(HigherOrder, PoissonPointsInAWindowHaveTheirClosedForms) {
  for (const int d : {2, 3}) {
    SCOPED_TRACE(d);
    const HigherOrder found = of_poisson_windows(d, 1);
    const auto empty = [&](double r) { return std::exp(-ball_volume(d, r)); };
    expect_table(found.holes, empty);
    expect_table(
        found.neighbours, [&](double r) { return (empty(r - 0.01) - empty(r + 0.01)) / 0.02; },
        4e-3);
    expect_table(
        found.angles,
        [&](double angle) {
          return d == 2 ? 1.0 / 180
                        : (std::cos((angle - 2) * pi / 180) - std::cos((angle + 2) * pi / 180)) / 8;
        },
        0);
    for (const RadialTable& cumulant : found.cumulants)
      expect_table(cumulant, [&](double r) { return ball_volume(d, r); });
  }
}

TEST(HigherOrder, TheCloakedLatticeOnALineHasItsHolesAndItsVariance) {
  const StatePoint state{1, 1, 1, 500};
  RandomStream random({});
  const auto frame = [&] { return frame_of(cloaked_lattice(state, random), state, {}); };
  HigherOrderEstimator estimator(1, frame(), 0, 0);
  for (int i = 0; i < 400; ++i) estimator.add(frame());
  const HigherOrder found = estimator.result();
  expect_table(found.holes, [](double r) {
    return r < 0.5 ? 1 - 2 * r + std::pow(2 * r, 3) / 6 : std::pow(std::max(2 - 2 * r, 0.0), 3) / 6;
  });
  // Each end of a long interval cuts one cell, which adds ⟨x (1 - x)⟩.
  expect_table(found.cumulants[0], [](double) { return 1.0 / 3; });
  EXPECT_TRUE(found.angles.empty());
}

TEST(HigherOrder, ADifferenceIsSignificantOnlyIfItIsReal) {
  const HigherOrder first = of_poisson_windows(2, 1);
  EXPECT_LT(largest_difference(first.holes, of_poisson_windows(2, 2).holes, 0).significance, 3);
  const Difference denser =
      largest_difference(first.holes, of_poisson_windows(2, 2, 1.05).holes, 0);
  EXPECT_GT(denser.significance, 6);
  EXPECT_GT(denser.gap, 0);
}

}  // namespace pairinv
