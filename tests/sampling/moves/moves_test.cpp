// Each move by itself, and the pair energy of a mixture against that of one species.
#include "core/threads.h"
#include "measure/block_series.h"
#include "sampling/configuration.h"
#include "sampling/moves/displacement.h"
#include "sampling/moves/swap.h"
#include "sampling/moves/wave.h"
#include "support.h"

namespace pairinv {
namespace {

/// Lennard-Jones particles of one or two species; `epsilons` are by pair.
SimulationTask task_for_moves(const std::vector<double>& epsilons) {
  SimulationTask task;
  task.state = {2, 0.5, 1, 900};
  if (epsilons.size() > 1) {
    task.plan.channels.species = {"A", "B"};
    task.plan.channels.fractions = {0.6, 0.4};
  }
  for (const double epsilon : epsilons) {
    Term term = make_term(Form::lennard_jones);
    term["epsilon"].value = epsilon;
    term["sigma"].value = 1;
    task.potentials.push_back({{term}, 2.5});
  }
  RandomStream random(task.stream);
  task.start = {lattice_start(task.state, random), 0.3, 0.2};
  return task;
}

struct MoveBench {
  explicit MoveBench(const SimulationTask& task)
      : chain(task.start),
        energy(task, chain.positions, kernels(), shared_rows(task)),
        random(task.stream) {}

  void run(Move&& move, int sweeps) {
    const MoveContext context{chain, energy, random, counts, &cancel};
    move.prepare(context);
    for (int sweep = 0; sweep < sweeps; ++sweep) move.sweep(context);
  }

  ChainState chain;
  EnergyTerms energy;
  RandomStream random;
  MoveCounts counts;
  std::atomic<bool> cancel = false;
};

/// Of terms built anew, which owe nothing to the moves' bookkeeping.
double fresh_energy(const SimulationTask& task, const std::vector<Point>& positions) {
  return EnergyTerms(task, positions, kernels()).total;
}

}  // namespace

TEST(Displacement, MakesNTrialsASweepAndKeepsTheEnergy) {
  for (const SimulationTask& task : {task_for_moves({1}), task_for_moves({1, 0.5, 2})}) {
    MoveBench bench(task);
    bench.run(Displacement(task.state), 10);
    EXPECT_EQ(bench.counts.local_trials + bench.counts.jump_trials, 9000);
    EXPECT_NEAR(bench.counts.jump_trials, 1800, 150);
    EXPECT_GT(bench.counts.local_accepted, 1000);
    EXPECT_NEAR(bench.energy.total, fresh_energy(task, bench.chain.positions), 1e-2);
  }
}

TEST(Displacement, ByPencilsKeepsTheEnergyAndItsBitsOnAnyThreads) {
  for (SimulationTask task : {task_for_moves({1}), task_for_moves({1, 0.5, 2})}) {
    for (const int dimension : {2, 3}) {
      task.state = {dimension, 0.5, 1, 16000};
      RandomStream random(task.stream);
      task.start.positions = lattice_start(task.state, random);
      ASSERT_GT(shared_rows(task), 0);
      MoveBench alone(task);
      alone.run(Displacement(task.state, shared_rows(task)), 12);
      EXPECT_NEAR(alone.counts.local_trials + alone.counts.jump_trials, 12 * 16000, 100);
      EXPECT_GT(alone.counts.jump_accepted, 50);
      EXPECT_NEAR(alone.energy.total, fresh_energy(task, alone.chain.positions), 5e-2);

      const Team team(3);
      MoveBench shared(task);
      shared.run(Displacement(task.state, shared_rows(task)), 12);
      EXPECT_EQ(shared.chain.positions, alone.chain.positions);
      EXPECT_EQ(shared.energy.total, alone.energy.total);
    }
  }
}

/// The range is so long that jumps into a wall are refused unseen. Local moves know no such rule.
TEST(Displacement, JumpsGiveTheEnergyOfLocalMoves) {
  const auto energies = [](double jump_fraction) {
    SimulationTask task = task_for_moves({0.6});
    task.potentials[0].cutoff = 5;
    task.start.step = 0.6;
    task.start.jump_fraction = jump_fraction;
    MoveBench bench(task);
    EXPECT_TRUE(PairEnergy::Particle(bench.energy.pairs, 0, bench.chain.positions[0])
                    .is_blocked(bench.chain.positions[1]));
    bench.run(Displacement(task.state), 400);
    BlockSeries series{Matrix(1, 200)};
    for (double& energy : series.blocks.row(0)) {
      bench.run(Displacement(task.state), 24);
      energy = bench.energy.total;
    }
    return series;
  };
  const BlockSeries local = energies(0);
  const BlockSeries jumps = energies(0.85);
  const double error = std::sqrt((local.variance_of_mean() + jumps.variance_of_mean())[0]);
  EXPECT_LT(error, 2);
  EXPECT_NEAR(jumps.mean()[0], local.mean()[0], 3 * error);
}

/// Without forces only the Jacobian holds the wave, whose intensity must then have the mean 1.
TEST(Wave, GivesAnIdealGasItsStructureFactor) {
  SimulationTask task = task_for_moves({0});
  task.potentials[0].cutoff = 0.1;
  task.start.jump_fraction = 0;
  task.start.wave_step = 2;
  const std::array n{2, -1, 0};
  MoveBench bench(task);
  BlockSeries series{Matrix(1, 6000)};
  for (double& intensity : series.blocks.row(0)) {
    bench.run(Wave({{n, 1}}, kernels()), 2);
    intensity = std::norm(density_wave(bench.chain.positions, n));
  }
  const double error = std::sqrt(series.variance_of_mean()[0]);
  EXPECT_LT(error, 0.05);
  EXPECT_NEAR(series.mean()[0], 1, 3 * error);
}

TEST(Wave, KeepsTheEnergyAndTheCells) {
  for (SimulationTask task : {task_for_moves({1}), task_for_moves({1, 0.5, 2})}) {
    task.start.jump_fraction = 0;
    task.start.wave_step = 0.5;
    MoveBench bench(task);
    for (int round = 0; round < 40; ++round) {
      bench.run(Wave({{{1, 0, 0}, 1}, {{1, 1, 0}, 1}}, kernels()), 2);
      bench.run(Displacement(task.state), 1);
    }
    EXPECT_GT(bench.counts.wave_accepted, 0);
    EXPECT_LT(bench.counts.wave_accepted, bench.counts.wave_trials);
    EXPECT_NEAR(bench.energy.total, fresh_energy(task, bench.chain.positions), 1e-2);
  }
}

TEST(Displacement, StopsWhenCancelled) {
  const SimulationTask task = task_for_moves({1});
  MoveBench bench(task);
  bench.cancel = true;
  EXPECT_THROW(bench.run(Displacement(task.state), 1), Interrupted);
}

TEST(Swap, PermutesThePlacesAndKeepsTheEnergy) {
  const SimulationTask task = task_for_moves({1, 0.5, 2});
  MoveBench bench(task);
  bench.run(Swap(task.plan.channels.species_starts(task.state.particles), task.state.dimension, 0),
            20);
  EXPECT_NE(bench.chain.positions, task.start.positions);
  EXPECT_TRUE(std::ranges::is_permutation(bench.chain.positions, task.start.positions));
  EXPECT_NEAR(bench.energy.total, fresh_energy(task, bench.chain.positions), 1e-2);
}

TEST(PairEnergy, AMixtureOfEqualSpeciesIsOneSpecies) {
  const SimulationTask one = task_for_moves({1});
  const std::vector<Point>& positions = one.start.positions;
  PairEnergy single(one, positions, kernels(), 0);
  PairEnergy multi(task_for_moves({1, 1, 1}), positions, kernels(), 0);
  EXPECT_NEAR(multi.total_energy(positions), single.total_energy(positions), 1e-3);
  EXPECT_NEAR(multi.virial(positions), single.virial(positions), 1e-2);
}

}  // namespace pairinv
