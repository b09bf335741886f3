#include "measure/pair_histogram.h"

#include "support.h"

namespace pairinv {
namespace {

MeasurementPlan binary_histogram_plan() {
  MeasurementPlan plan{0.25, 8, {}};
  plan.channels.species = {"A", "B"};
  plan.channels.fractions = {0.7, 0.3};
  plan.channels.harmonics.push_back(basic_harmonics(2, 2).front());
  return plan;
}

}  // namespace

TEST(PairHistogram, ThePairsOfAMixtureAddUpToThoseOfOneSpecies) {
  const StatePoint state{2, 1, 1, 1500};
  const MeasurementPlan plan = binary_histogram_plan();
  const std::vector<Point> points = random_points(state, 1);
  const Matrix parts = PairHistogram(state, plan).count(points);
  const Matrix whole = PairHistogram(state, {plan.bin_width, plan.bins, {}}).count(points);
  EXPECT_EQ(Vector(parts.col(0) + parts.col(2) + parts.col(4)), whole.col(0));
}

TEST(PairHistogram, ForgetsEarlierConfigurations) {
  const StatePoint state{2, 1, 1, 4000};
  const MeasurementPlan plan = binary_histogram_plan();
  const std::vector<Point> even = random_points(state, 2);
  std::vector<Point> crowded = even;  // its rows of cells need more room
  for (Point& point : crowded) point[1] /= 4;
  PairHistogram reused(state, plan);
  for (const std::vector<Point>& points : {even, crowded, even})
    EXPECT_EQ(reused.measure(points), PairHistogram(state, plan).measure(points));
}

}  // namespace pairinv
