#include "sampling/chain/tuning.h"

#include "runs/forward.h"
#include "support.h"

namespace pairinv {
namespace {

ChainState tuned_chain(double density, const std::string& terms) {
  SimulationTask task = forward_task(
      settings_from(fmt::format("system: {{dimension: 3, density: {}, particles: 216}}\n"
                                "potential: {{cutoff: 2.5, terms: [{}]}}",
                                density, terms)));
  task.equilibration_limit = 1000;
  return simulate(task).end;
}

}  // namespace

TEST(Tuning, ChoosesCollectiveMovesOnlyWhereTheyPay) {
  const std::string atom = "{form: lennard_jones, epsilon: 0.7, sigma: 1}";
  const std::string core = "{form: hard_core, sigma: 1}";
  EXPECT_GT(tuned_chain(0.9, atom).collective_share, 0.9);
  EXPECT_GT(tuned_chain(0.8, core).collective_share, 0.9);

  const ChainState gas = tuned_chain(0.05, atom);
  EXPECT_EQ(gas.collective_share, 0);
  EXPECT_GT(gas.jump_fraction, 0.5);
  // No trajectory passes a step of the potential.
  EXPECT_EQ(tuned_chain(0.9, atom + ", {form: step, epsilon: 2, sigma: 1.1}").collective_share, 0);
  EXPECT_EQ(tuned_chain(0.8, atom + ", " + core).collective_share, 0);
}

}  // namespace pairinv
