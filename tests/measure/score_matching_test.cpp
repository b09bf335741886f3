#include "measure/score_matching.h"

#include "io/trajectories/xyz_writer.h"
#include "runs/forward.h"
#include "sampling/chain/markov_chain.h"
#include "support.h"

namespace pairinv {

TEST(ScoreMatching, FindsThePotentialsOfAMixtureWithinItsErrors) {
  const SimulationTask task = forward_task(settings_from(
      "system: {dimension: 2, density: 0.5, particles: 300, species: {A: 0.5, B: 0.5}}\n"
      "potential: {cutoff: 2.5, A-A: {terms: [{form: lennard_jones, epsilon: 1, sigma: 1}]}, "
      "A-B: {terms: [{form: lennard_jones, epsilon: 0.6, sigma: 0.9}]}, "
      "B-B: {terms: [{form: power_law, epsilon: 1, exponent: 8}]}}"));
  MarkovChain chain(task);
  chain.chain.step = 0.4;
  chain.run(500);
  const auto frame = [&] {
    chain.run(24);
    Frame made = frame_of(chain.chain.positions, task.state, task.plan.channels);
    made.species_starts = {150};
    return made;
  };
  ScoreMatching scores(2, frame());
  for (int i = 0; i < 900; ++i) scores.add(frame());
  const std::vector<RadialTable> found = scores.potentials();
  ASSERT_EQ(found.size(), 3U);
  for (int pair = 0; pair < 3; ++pair) {
    const RadialFunction exact = potential_function(task.potentials[pair]);
    const RadialTable& table = found[pair];
    for (std::size_t i = 0; i < table.x.size(); ++i) {
      if (exact(table.x[i]) > 2) continue;
      // Straight pieces of the force miss the wall by up to 0.03.
      EXPECT_NEAR(table.y[i], exact(table.x[i]), 4.5 * table.error[i] + 0.03)
          << pair << " at " << table.x[i];
      EXPECT_LT(table.error[i], 0.05);
    }
  }
}

}  // namespace pairinv
