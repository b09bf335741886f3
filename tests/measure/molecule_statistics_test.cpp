#include "measure/molecule_statistics.h"

#include "measure/observer.h"
#include "measure/slow_waves.h"
#include "sampling/molecule_support.h"

namespace pairinv::molecules {

TEST(MoleculeStatistics, AMoleculeIsMeasuredAcrossTheFacesOfTheBox) {
  const SimulationTask task =
      task_of({3, 4e-3, 1, 4}, {linear({"A", "A", "A", "A"}, 3)}, no_potential(), {{}, {}, {}});
  std::vector<Point> points;
  for (const Vector3& place :
       {Vector3(1, 0, -0.3), Vector3(0, 0, 0), Vector3(0, 0, 1.1), Vector3(0.4, -0.9, 1.4)})
    points.push_back(displaced({}, place, task.state.box_length()));
  const Vector column = Observer(task.state, task.plan).pair_statistics(points);
  EXPECT_NEAR(column[task.plan.size_row(0)], 0.36 + 0.81 + 2.89, 1e-6);
  EXPECT_NEAR(column[task.plan.size_row(0) + 1],
              (1.09 + 1.21 + 2.93) / 4 - (1.96 + 0.81 + 4.84) / 16, 1e-6);
  // Both angles lie from 106 to 108 degrees, and the dihedral from -70 to -60.
  EXPECT_EQ(column[task.plan.bonded_row(1) + 53], 90);
  EXPECT_EQ(column[task.plan.bonded_row(2) + 11], 36);
}

TEST(MoleculeStatistics, PairsThatAreExcludedAreNotCounted) {
  SimulationTask task =
      task_of({3, 0.6, 1, 200}, {linear({"A", "B", "A", "A", "B"}, 2)}, repulsion(),
              {{term_of(Form::harmonic, 80, 1)}, {term_of(Form::harmonic_angle, 6, 115)}});
  task.plan.bins = 30;
  task.plan.bin_width = 0.1;
  const std::vector<Point> points = MarkovChain(task).chain.positions;
  const Channels& channels = task.plan.channels;
  const SiteLayout layout(channels, 200);
  Vector expected = Vector::Zero(task.plan.bonded_row(0));
  for (int i = 0; i < 200; ++i) {
    for (int j = 0; j < 200; ++j) {
      const auto bin =
          static_cast<int>(10 * separation(points[i], points[j], task.state.box_length()).norm());
      if (bin >= 30 || layout.excludes(i, j)) continue;
      const int pair = channels.pair_index(layout.species[i], layout.species[j]);
      expected[task.plan.bin_row(bin, pair)] += 1 / (200 * 0.6 * channels.pair_weight(pair) *
                                                     shell_volume(3, bin / 10.0, (bin + 1) / 10.0));
    }
  }
  const Vector column = Observer(task.state, task.plan).pair_statistics(points);
  EXPECT_LT((column.head(expected.size()) - expected).cwiseAbs().maxCoeff(), 1e-9);
}

TEST(MoleculeStatistics, TheirRowsHaveThePlainStandardErrors) {
  SimulationTask task = kremer_grest({3, 0.5, 1, 100}, 4);
  task.plan.shells = uniform_shells(task.state, 0.5, 3);
  const BlockSeries series = sampled(task, 512);
  const Vector errors = standard_errors(task.state, task.plan, series);
  const Index rows = task.plan.rows() - task.plan.bonded_row(0);
  EXPECT_GT(errors[task.plan.size_row(0)], 0);
  EXPECT_EQ(errors.tail(rows), series.variance_of_mean().cwiseSqrt().tail(rows));
}

}  // namespace pairinv::molecules
