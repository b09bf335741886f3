// Charged mixtures in the sampler, against plain Ewald sums.
#include "runs/forward.h"
#include "sampling/chain/markov_chain.h"
#include "support.h"

namespace pairinv {
namespace {

/// Ions of charge 2 and -1 and a neutral species, with soft walls.
SimulationTask small_electrolyte(int dimension, double anion) {
  return forward_task(
      settings_from(fmt::format("system: {{dimension: {}, density: 0.3, particles: 40, species: "
                                "{{O: 0.25, P: 0.25, M: 0.5}}, "
                                "charges: {{P: 2, M: {}}}, permittivity: 2, background: "
                                "true}}\nsampling: {{ewald_accuracy: 1e-6}}\n"
                                "potential: {{cutoff: 1.5, O-O: &wall {{terms: [{{form: power_law, "
                                "epsilon: 0.2, exponent: 8}}]}}, "
                                "O-P: *wall, O-M: *wall, P-P: *wall, P-M: *wall, M-M: *wall}}",
                                dimension, anion)));
}

double plain_charged_energy(const SimulationTask& task, const std::vector<Point>& points,
                            double anion) {
  const StatePoint& state = task.state;
  const double side = state.box_length();
  std::vector<std::array<double, 3>> positions;
  std::vector<double> charges;
  double walls = 0;
  for (int i = 0; i < state.particles; ++i) {
    const Point& p = points[i];
    positions.push_back({p[0] * side / fixed_point_box, p[1] * side / fixed_point_box,
                         p[2] * side / fixed_point_box});
    charges.push_back(i < 10 ? 0 : i < 20 ? 2 : anion);
    for (int j = 0; j < i; ++j)
      walls +=
          0.2 * std::max(std::pow(separation(p, points[j], state), -8) - std::pow(1.5, -8), 0.0);
  }
  return walls + ewald_energy(LongRangeTail(state.dimension, 2), std::vector(state.dimension, side),
                              positions, 4 / side, charges) /
                     2;
}

}  // namespace

TEST(Charges, MovesAndSwapsKeepTheEnergyOfThePlainSum) {
  for (const Kernels& set : supported_kernels()) {
    for (const auto& [dimension, anion] : {std::pair{3, -1.0}, {2, -1.0}, {3, -0.5}}) {
      SCOPED_TRACE(fmt::format("{}, {}D, anion {}", set.name, dimension, anion));
      const SimulationTask task = small_electrolyte(dimension, anion);
      MarkovChain chain(task, nullptr, set);
      chain.run(200);
      EXPECT_GT(chain.counts.swap_accepted, 5);
      EXPECT_NEAR(chain.energy(), plain_charged_energy(task, chain.chain.positions, anion), 5e-3);
    }
  }
}

TEST(Charges, TheVirialIsTheSlopeOfTheEnergyUnderAStretch) {
  for (const int dimension : {2, 3}) {
    const SimulationTask task = small_electrolyte(dimension, -1);
    MarkovChain chain(task);
    chain.run(50);
    chain.refresh_energy();
    constexpr double stretch = 1e-5;
    const auto energy = [&](double factor) {
      SimulationTask stretched = task;
      stretched.state.density /= std::pow(factor, dimension);
      return plain_charged_energy(stretched, chain.chain.positions, -1);
    };
    EXPECT_NEAR(chain.virial(), (energy(1 - stretch) - energy(1 + stretch)) / (2 * stretch), 0.01);
  }
}

TEST(Charges, TheSamplerGivesTheMadelungConstantOfRockSalt) {
  SimulationTask task = forward_task(settings_from(
      "system: {dimension: 3, density: 1, particles: 512, species: {Na: 0.5, Cl: 0.5}, "
      "charges: {Na: 1, Cl: -1}}\nsampling: {ewald_accuracy: 1e-8}\n"
      "potential: {Na-Na: &core {terms: [{form: hard_core, sigma: 0.5}]}, Na-Cl: *core, Cl-Cl: "
      "*core}"));
  for (const std::uint32_t parity : {0, 1}) {
    for (std::uint32_t site = 0; site < 512; ++site) {
      const Point cell{site % 8, site / 8 % 8, site / 64};
      if ((cell[0] + cell[1] + cell[2]) % 2 == parity)
        task.start.positions.push_back({cell[0] << 29U, cell[1] << 29U, cell[2] << 29U});
    }
  }
  EXPECT_NEAR(MarkovChain(task).energy() / 256, -1.747564594633, 1e-6);
}

}  // namespace pairinv
