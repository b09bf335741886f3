#include "sampling/moves/flexible_bodies.h"

#include "sampling/molecule_support.h"

namespace pairinv::molecules {

/// The bonded sites also repel each other. The last molecule leaves most lanes of a vector vacant.
TEST(FlexibleBodies, FlyDownTheSlopeOfTheirEnergyAndBack) {
  MoleculeKind kind = linear({"A", "A", "A", "A", "A"}, 3);
  kind.exclude = 0;
  const SimulationTask task =
      task_of({3, 1e-3, 1.3, 85}, {kind}, {{term_of(Form::lennard_jones, 1, 0.8)}, 0.898},
              {{term_of(Form::harmonic, 80, 0.8)},
               {term_of(Form::harmonic_angle, 30, 130)},
               {term_of(Form::periodic, 2, 70)}});
  const double side = task.state.box_length();
  const std::vector<Point> start = MarkovChain(task).chain.positions;
  const PairEnergy pairs(task, start, kernels(), 0);
  const FeltLinks felt(task, *pairs.layout(), pairs.energy_tables());
  for (const Kernels& set : supported_kernels()) {
    SCOPED_TRACE(set.name);
    FlexibleBodies bodies(*pairs.layout(), felt, task.state, set);
    ClusterList::Velocities velocities;
    velocities.fill(std::vector<float>(85));
    bodies.load(start, velocities);
    constexpr double time = 1e-5;
    bodies.fly(time, time);
    bodies.store(velocities);
    for (const int site : {0, 1, 2, 43, 84}) {
      for (int axis = 0; axis < 3; ++axis) {
        const auto energy = [&](double by) {
          std::vector<Point> moved = start;
          moved[site] = displaced(start[site], by * Vector3::Unit(axis), side);
          return plain_energy(task, moved);
        };
        // The slopes are those of straight segments.
        EXPECT_NEAR(velocities.at(axis)[site] / time, (energy(-1e-3) - energy(1e-3)) / 2e-3, 0.2);
      }
    }
    bodies.fly(0.1, 0.1);
    bodies.fly(-0.1, 0.1);
    std::vector<Point> end(85);
    bodies.store(end);
    for (int site = 0; site < 85; ++site)
      EXPECT_LT(separation(start[site], end[site], side).norm(), 1e-5);
  }
}

}  // namespace pairinv::molecules
