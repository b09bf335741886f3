// Hybrid moves and event chains with no single moves beside them, against exact averages.
#include <boost/math/quadrature/gauss.hpp>

#include "measure/block_series.h"
#include "runs/forward.h"
#include "sampling/chain/markov_chain.h"
#include "support.h"

namespace pairinv {
namespace {

SimulationTask collective_task(const std::string& system, const std::string& potential) {
  SimulationTask task =
      forward_task(settings_from(fmt::format("system: {{{}}}\npotential: {}", system, potential)));
  task.plan.shells = {};
  task.start.collective_share = 1;
  task.sample_interval = 4;
  task.blocks = 64;
  return task;
}

void expect_mean(const SimulationTask& task, int row, double exact, double largest_error) {
  const BlockSeries series{simulate(task).blocks};
  const double error = std::sqrt(series.variance_of_mean()[row]);
  EXPECT_LT(error, largest_error);
  EXPECT_NEAR(series.mean()[row], exact, 3 * error);
}

constexpr const char* bare_core = "{terms: [{form: hard_core, sigma: 1}]}";

}  // namespace

/// The step is so long that dynamics alone would be far off.
TEST(Hybrid, GivesTwoParticlesTheirBoltzmannEnergy) {
  SimulationTask task =
      collective_task("dimension: 2, density: 0.5, particles: 100",
                      "{cutoff: 1.9, terms: [{form: lennard_jones, epsilon: 2, sigma: 1}]}");
  task.state = {2, 2.0 / 16, 1, 2};
  task.plan.bins = 0;
  task.start.time_step = 0.06;
  task.sweeps = 1'280'000;
  const RadialFunction v = potential_function(task.potentials[0]);
  const auto integral = [&](int power) {
    return boost::math::quadrature::gauss<double, 100>::integrate(
        [&](double r) { return 2 * pi * r * std::pow(v(r), power) * std::exp(-v(r)); }, 0.8, 1.9);
  };
  expect_mean(task, task.plan.energy_row(), integral(1) / (integral(0) + 16 - pi * 1.9 * 1.9) / 2,
              2e-3);

  MarkovChain chain(task);
  chain.run(4000);
  EXPECT_LT(chain.counts.trajectories_accepted, 0.9 * chain.counts.trajectories);
}

TEST(Hybrid, KeepsTheEnergyOfAMixtureBesideOtherMoves) {
  const std::string pair = "{{terms: [{{form: lennard_jones, epsilon: {}, sigma: 1}}]}}";
  SimulationTask task = collective_task(
      "dimension: 3, density: 0.7, temperature: 1.5, particles: 250, species: {A: 0.7, B: 0.3}",
      fmt::format("{{cutoff: 2.5, A-A: {}, A-B: {}, B-B: {}}}", fmt::format(fmt::runtime(pair), 1),
                  fmt::format(fmt::runtime(pair), 1.2), fmt::format(fmt::runtime(pair), 0.6)));
  task.start.collective_share = 0.8;
  for (const Kernels& set : supported_kernels()) {
    MarkovChain chain(task, nullptr, set);
    chain.run(99);
    EXPECT_GT(chain.counts.trajectories_accepted, 0.5 * chain.counts.trajectories) << set.name;
    EXPECT_GT(chain.counts.swap_accepted, 100);
    const double running = chain.energy();
    chain.refresh_energy();
    EXPECT_NEAR(running, chain.energy(), 1e-2) << set.name;
  }
}

/// Only forces that are nearly right let a short step pass almost always.
TEST(Hybrid, FollowsChargesAndFarTails) {
  const std::string wall = "{form: power_law, epsilon: 2, exponent: 9}";
  for (const auto& [system, potential] : std::vector<std::array<std::string, 2>>{
           {"dimension: 3, density: 0.5, particles: 216, species: {A: 0.5, B: 0.5}, "
            "charges: {A: 3, B: -3}",
            fmt::format("{{cutoff: 2, A-A: {0}, A-B: {0}, B-B: {0}}}", "{terms: [" + wall + "]}")},
           {"dimension: 2, density: 0.5, particles: 100",
            "{cutoff: 2, terms: [" + wall + ", {form: long_range, epsilon: 20, alpha: 2}]}"},
           {"dimension: 1, density: 0.5, particles: 50",
            "{cutoff: 2, terms: [" + wall + ", {form: long_range, epsilon: 20, alpha: 1}]}"},
           {"dimension: 2, density: 0.7, particles: 200",
            "{cutoff: 7, terms: [{form: power_law, epsilon: 30, exponent: 3}]}"}}) {
    SimulationTask task = collective_task(system, potential);
    task.start.time_step = 0.005;
    for (const Kernels& set : supported_kernels()) {
      MarkovChain chain(task, nullptr, set);
      chain.run(60);
      chain.counts = {};
      chain.run(60);
      EXPECT_GT(chain.counts.trajectories_accepted, 0.85 * chain.counts.trajectories)
          << set.name << ", " << system;
      const double running = chain.energy();
      chain.refresh_energy();
      EXPECT_NEAR(running, chain.energy(), 1e-2) << set.name << ", " << system;
    }
  }
}

TEST(EventChain, GivesHardRodsAndDisksTheirPressure) {
  SimulationTask rods = collective_task("dimension: 1, density: 0.8, particles: 100", bare_core);
  rods.equilibration = 100;
  rods.sweeps = 6400;
  expect_mean(rods, rods.plan.pressure_row(), 1.0 / 125 + 99.0 / 25, 0.01);

  // Kolafa and Rottner, Mol. Phys. 104, 3435, quoted second-hand.
  SimulationTask disks = collective_task("dimension: 2, density: 0.75, particles: 900", bare_core);
  disks.equilibration = 500;
  disks.sweeps = 6400;
  expect_mean(disks, disks.plan.pressure_row(), 6.1134 * 0.75, 0.01);
}

TEST(EventChain, NeverLetsCoresOverlap) {
  for (const Kernels& set : supported_kernels()) {
    for (const char* system : {"dimension: 2, density: 0.9, particles: 400",
                               "dimension: 3, density: 0.9, particles: 125"}) {
      const SimulationTask task = collective_task(system, bare_core);
      MarkovChain chain(task, nullptr, set);
      for (int round = 0; round < 30; ++round) {
        chain.run(2);
        ASSERT_FALSE(chain.has_overlaps()) << set.name << ", " << system;
      }
      EXPECT_GT(chain.counts.chain_chords, chain.counts.chain_flight);
    }
  }
}

}  // namespace pairinv
