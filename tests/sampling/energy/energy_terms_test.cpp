// What every further term must keep, on random systems. A new term adds its system to the list.
#include "sampling/energy/energy_terms.h"

#include "runs/forward.h"
#include "support.h"

namespace pairinv {
namespace {

/// Three species, the first of them neutral, with random charges and a random density.
SimulationTask random_electrolyte(int dimension, std::mt19937& random) {
  std::uniform_real_distribution<double> any(0.3, 1.5);
  const double density = any(random) / 3;
  const double cation = any(random);
  const double anion = -any(random);
  return forward_task(settings_from(fmt::format(
      "system: {{dimension: {}, density: {}, particles: 60, species: {{O: 0.2, P: 0.3, M: 0.5}}, "
      "charges: {{P: {}, M: {}}}, background: true}}\nsampling: {{ewald_accuracy: 1e-5}}\n"
      "potential: {{cutoff: 1.5, O-O: &wall {{terms: [{{form: power_law, epsilon: 0.2, exponent: "
      "8}}]}}, O-P: *wall, O-M: *wall, P-P: *wall, P-M: *wall, M-M: *wall}}",
      dimension, density, cation, anion)));
}

void for_random_systems(
    const std::function<void(const SimulationTask&, std::vector<Point>, std::mt19937&)>& check,
    bool with_meshes = true) {
  for (unsigned seed = 0; seed < (with_meshes ? 10 : 6); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    SimulationTask task = random_electrolyte(2 + static_cast<int>(seed % 2), random);
    task.uses_mesh = seed >= 6;
    ASSERT_TRUE(FurtherTerms::exist(task));
    check(task, random_points(task.state, seed), random);
  }
}

double energy_anew(const SimulationTask& task, const std::vector<Point>& positions) {
  return FurtherTerms(task, kernels()).propose_all(positions);
}

}  // namespace

TEST(FurtherTerms, PriceEachTrialAsTheDifferenceOfTwoEnergies) {
  for_random_systems(
      [](const SimulationTask& task, std::vector<Point> positions, std::mt19937& random) {
        FurtherTerms terms(task, kernels());
        double energy = terms.propose_all(positions);
        terms.accept_all();
        for (const Point& place : random_points(task.state, random())) {
          const auto one = static_cast<int>(random() % positions.size());
          const auto other = static_cast<int>(random() % positions.size());
          const Change change = random() % 2 == 0
                                    ? Change{one, positions[one], place}
                                    : Change{one, positions[one], positions[other], other};
          std::vector<Point> trial = positions;
          if (change.partner) trial[other] = change.from;
          trial[one] = change.to;
          const double after = energy_anew(task, trial);
          ASSERT_NEAR(terms.propose(positions, change), after - energy, 1e-3);
          // A trial that is refused must leave no trace.
          if (random() % 2 == 0) continue;
          terms.accept();
          positions = trial;
          energy = after;
        }
      },
      false);
}

TEST(FurtherTerms, PushDownTheSlopeOfTheirEnergy) {
  for_random_systems(
      [](const SimulationTask& task, const std::vector<Point>& positions, std::mt19937& random) {
        Forces forces(positions.size(), {1, 1, 1});
        FurtherTerms(task, kernels()).add_forces(positions, forces);
        constexpr std::uint32_t step = 1U << 22U;
        for (int trial = 0; trial < 10; ++trial) {
          const std::size_t one = random() % positions.size();
          const std::size_t axis = random() % task.state.dimension;
          std::vector<Point> ahead = positions;
          std::vector<Point> behind = positions;
          ahead[one][axis] += step;
          behind[one][axis] -= step;
          const double slope =
              (energy_anew(task, ahead) - energy_anew(task, behind)) / (2 * step / fixed_point_box);
          EXPECT_NEAR(forces[one][axis] - 1, -slope, 0.02 + 0.01 * std::abs(slope));
        }
      });
}

TEST(EnergyTerms, DoNotChangeWhenTheWholeBoxIsShifted) {
  for_random_systems(
      [](const SimulationTask& task, std::vector<Point> positions, std::mt19937& random) {
        const double before = EnergyTerms(task, positions, kernels()).total;
        const Point shift = random_points(task.state, random())[0];
        for (Point& point : positions)
          std::ranges::transform(point, shift, point.begin(), std::plus());
        EXPECT_NEAR(EnergyTerms(task, positions, kernels()).total, before, 1e-3 + 1e-5 * before);
      });
}

}  // namespace pairinv
