#include "sampling/energy/mesh_sum.h"

#include "measure/block_series.h"
#include "runs/forward.h"
#include "sampling/chain/simulation.h"
#include "sampling/energy/energy_terms.h"
#include "support.h"

namespace pairinv {
namespace {

SimulationTask tail_task(int dimension, double alpha, double epsilon, int particles) {
  SimulationTask task;
  task.state = {dimension, 1, 1, particles};
  task.potentials = {{{make_long_range(dimension, alpha, epsilon)}, 0}};
  return task;
}

}  // namespace

/// The accuracy is that of one particle's energy, so a jump has two such errors of each of three
/// kinds.
TEST(MeshSum, MeetsTheConvergedPlainSumWithinItsAccuracy) {
  for (const auto& [d, alpha] : {std::pair{3, 2.0}, {3, 1.0}, {2, 2.0}, {2, 1.0}}) {
    for (const double accuracy : {1e-2, 1e-3}) {
      SCOPED_TRACE(fmt::format("{}D, alpha = {}, accuracy {}", d, alpha, accuracy));
      SimulationTask plain = tail_task(d, alpha, 5, 400);
      SimulationTask mesh = plain;
      plain.ewald_accuracy = 1e-6;
      mesh.ewald_accuracy = accuracy;
      mesh.uses_mesh = true;
      std::vector<Point> positions = random_points(plain.state, 1);
      EnergyTerms exact(plain, positions, kernels());
      EnergyTerms ours(mesh, positions, kernels());
      EXPECT_NEAR(ours.total, exact.total, 3 * accuracy * std::sqrt(400));
      EXPECT_NEAR(ours.further.virial(positions) + ours.pairs.virial(positions),
                  exact.further.virial(positions) + exact.pairs.virial(positions),
                  6 * accuracy * std::sqrt(400));
      const std::vector<Point> places = random_points(plain.state, 2);
      Vector errors(40);
      for (Index i = 0; i < errors.size(); ++i) {
        const double before = ours.total - exact.total;
        positions[i] = places[i];
        for (EnergyTerms* energy : {&exact, &ours}) {
          energy->pairs.rebuild(positions);
          energy->refresh(positions);
        }
        errors[i] = ours.total - exact.total - before;
      }
      EXPECT_LT(errors.norm() / std::sqrt(6 * errors.size()), accuracy);
    }
  }
}

/// Slattery, Doolen and DeWitt, Phys. Rev. A 26, 2255, at Γ = 100.
TEST(MeshSum, IsChosenForADensePlasmaAndGivesItsEnergy) {
  SimulationTask task = tail_task(3, 2, 100 * std::cbrt(3 / (4 * pi)), 1600);
  task.equilibration_limit = 400;
  task.sweeps = 480;
  task.sample_interval = 3;
  task.blocks = 8;
  const SimulationResult result = simulate(task);
  EXPECT_EQ(result.end.collective_share, 1);
  EXPECT_GT(result.diagnostics.acceptance, 0.7);
  const BlockSeries series{result.blocks};
  const double error = std::sqrt(series.variance_of_mean()[task.plan.energy_row()]);
  EXPECT_LT(error, 0.01);
  EXPECT_NEAR(series.mean()[task.plan.energy_row()], -87.52, 0.005 + 3 * error);
}

TEST(MeshSum, IsLeftForJumpsInADiluteElectrolyte) {
  SimulationTask task = forward_task(settings_from(
      "system: {dimension: 3, density: 0.002, particles: 1600, species: {A: 0.5, B: 0.5}, "
      "charges: {A: 1, B: -1}}\npotential: {cutoff: 2, A-A: &wall {terms: [{form: power_law, "
      "epsilon: 1, exponent: 12}]}, A-B: *wall, B-B: *wall}"));
  task.start.collective_share = 1;
  task.equilibration_limit = 200;
  task.sweeps = 0;
  const ChainState end = simulate(task).end;
  EXPECT_EQ(end.collective_share, 0);
  EXPECT_GT(end.jump_fraction, 0);
}

}  // namespace pairinv
