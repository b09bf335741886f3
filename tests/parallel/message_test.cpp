#include "parallel/message.h"

#include "runs/forward.h"
#include "support.h"

namespace pairinv {

TEST(Message, ATaskThatHasTravelledGivesTheSameResult) {
  SimulationTask task = forward_task(settings_from(
      "system: {dimension: 2, density: 0.5, particles: 40}\nseed: 9\npotential: {cutoff: 2, terms: "
      "[{form: long_range, alpha: 1, epsilon: 1}, {form: spline, knots: [0.5, 1, 2], coefficients: "
      "[3, 2, 1, 0.5]}]}"));
  task.start.positions = random_points(task.state, 1);
  task.perturbations = {{{0.5, 1.5}, {0.2, 0}}};
  task.sweeps = 40;
  task.blocks = 2;
  const SimulationResult here = simulate(task);
  const SimulationResult there = decode<SimulationResult>(
      encode(simulate(decode<SimulationOrder>(encode(SimulationOrder{task})).task)));
  EXPECT_EQ(there.blocks, here.blocks);
  EXPECT_EQ(there.end.positions, here.end.positions);
  EXPECT_NE(here.end.positions, task.start.positions);
}

}  // namespace pairinv
