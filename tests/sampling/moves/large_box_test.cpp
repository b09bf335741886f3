#include "sampling/moves/large_box.h"

#include "core/threads.h"
#include "runs/forward.h"
#include "sampling/chain/start.h"
#include "sampling/configuration.h"
#include "sampling/moves/swap.h"
#include "support.h"

namespace pairinv {
namespace {

SimulationTask large_task(const std::string& system, const std::string& potential) {
  return forward_task(settings_from(fmt::format(
      "system: {{particles: 16500, {}}}\npotential: {}\nsampling: {{r_max: 3, k_max: 3}}", system,
      potential)));
}

const std::string soft_terms = "{cutoff: 2, terms: [{form: lennard_jones, epsilon: 1, sigma: 1}]}";

}  // namespace

TEST(LargeBox, ATiledStartHasEveryParticleAndNoOverlap) {
  const std::string core = "{terms: [{form: hard_core, sigma: 1}]}";
  SimulationTask task = large_task("dimension: 2, density: 0.7, species: {A: 0.7, B: 0.3}",
                                   fmt::format("{{A-A: {0}, A-B: {0}, B-B: {0}}}", core));
  task.start = starting_state(task, 1, nullptr);
  ASSERT_EQ(task.start.positions.size(), 16500);
  // No sweep is needed to part the cores, and the first sample is that of a fluid at contact:
  // Henderson's equation gives 3.75 there, and a lattice 0.
  task.sweeps = 1;
  const SimulationResult result = simulate(task);
  EXPECT_EQ(result.diagnostics.equilibration_sweeps, 0);
  EXPECT_NEAR(result.blocks(whole_bins(1, task.plan.bin_width), 0), 3.6, 1);
}

TEST(LargeBox, AWholeSimulationHasTheSameBitsOnAnyThreads) {
  for (SimulationTask task :
       {large_task("dimension: 3, density: 0.8", soft_terms),
        large_task("dimension: 3, density: 1",
                   "{terms: [{form: long_range, epsilon: 1, alpha: 2}]}"),
        large_task("dimension: 2, density: 0.8, species: {A: 0.7, B: 0.3}",
                   fmt::format("{{A-A: {0}, A-B: {0}, B-B: {0}}}", soft_terms))}) {
    RandomStream random(task.stream);
    task.start.positions = lattice_start(task.state, random);
    task.start.time_step = 1e-3;
    task.start.collective_share = mesh_speedup(task) ? 1 : 0.5;
    task.sweeps = 12;
    task.sample_interval = 4;
    task.blocks = 1;
    const SimulationResult alone = simulate(task);
    const Team team(3);
    const SimulationResult shared = simulate(task);
    EXPECT_GT(alone.diagnostics.acceptance, 0.05);
    EXPECT_EQ(shared.blocks, alone.blocks);
    EXPECT_EQ(shared.end.positions, alone.end.positions);
  }
}

TEST(LargeBox, SwapsWithinPencilsGiveTheEnergyOfSwapsAnywhere) {
  const SimulationTask task = large_task(
      "dimension: 2, density: 0.8, species: {A: 0.7, B: 0.3}",
      fmt::format("{{A-A: {0}, A-B: {1}, B-B: {0}}}", soft_terms,
                  "{cutoff: 2, terms: [{form: lennard_jones, epsilon: 1.2, sigma: 1}]}"));
  ChainState start = starting_state(task, 2, nullptr);
  // The places stay, so this is a lattice gas. It starts far from its equilibrium.
  std::ranges::sort(start.positions);
  const auto energies = [&](std::uint32_t rows) {
    ChainState chain = start;
    EnergyTerms energy(task, chain.positions, kernels(), shared_rows(task));
    RandomStream random(task.stream);
    MoveCounts counts;
    Swap swap(task.plan.channels.species_starts(16500), 2, rows);
    Matrix blocks(1, 24);
    for (Index block = 0; block < blocks.cols(); ++block) {
      for (int i = 0; i < 50; ++i) swap.sweep({chain, energy, random, counts, nullptr});
      blocks(0, block) = energy.total;
    }
    EXPECT_NEAR(energy.total, EnergyTerms(task, chain.positions, kernels()).total, 0.1);
    return BlockSeries{blocks.rightCols(20)};
  };
  ASSERT_GT(shared_rows(task), 0);
  const BlockSeries anywhere = energies(0);
  const BlockSeries within = energies(shared_rows(task));
  const double error = std::sqrt((anywhere.variance_of_mean() + within.variance_of_mean())[0]);
  EXPECT_LT(error, 10);
  EXPECT_NEAR(within.mean()[0], anywhere.mean()[0], 3 * error);
}

TEST(LargeBox, PencilsGiveHardDisksTheirPressure) {
  SimulationTask task =
      large_task("dimension: 2, density: 0.4", "{terms: [{form: hard_core, sigma: 1}]}");
  ASSERT_GT(shared_rows(task), 0);
  task.plan.shells = {};
  task.equilibration = 100;
  task.sweeps = 1280;
  task.sample_interval = 4;
  task.blocks = 32;
  const BlockSeries series{simulate(task).blocks};
  // The virial series, with the coefficients of Clisby and McCoy (2006).
  double factor = 0;
  for (const double coefficient :
       {0.0199, 0.0362, 0.0650, 0.1149, 0.19884, 0.33356, 0.53223, 0.78200, 1.0})
    factor = (factor + coefficient) * 0.4 * pi / 2;
  const int row = task.plan.pressure_row();
  const double error = std::sqrt(series.variance_of_mean()[row]);
  EXPECT_LT(error, 0.005);
  EXPECT_NEAR(series.mean()[row], 0.4 * (1 + factor), 3 * error);
}

}  // namespace pairinv
