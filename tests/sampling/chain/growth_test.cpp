#include "sampling/chain/growth.h"

#include "sampling/molecule_support.h"

namespace pairinv::molecules {

TEST(Growth, AMeltStartsNearItsSizeAndItsEnergy) {
  const MarkovChain chain(kremer_grest({3, 0.85, 1, 2000}, 10));
  // A start is no equilibrium. The melt has 13.1 and 19.12 kT a site, and a random walk has 8.4.
  EXPECT_NEAR(chain.molecular_size(), 13.1, 13.1 / 5);
  EXPECT_NEAR(chain.energy() / 2000, 19.12, 0.5);
}

TEST(Growth, HardCoresArePartedAndRingsAreClosed) {
  MoleculeKind ring = linear(std::vector<std::string>(6, "A"), 1);
  ring.links.push_back({0, {5, 0}});
  const SimulationTask task = task_of({3, 0.4, 1, 120}, {ring}, {{make_hard_core(0.9)}, 0},
                                      {{term_of(Form::harmonic, 100, 1)}});
  const BlockSeries series = sampled(task, 512);
  // A bond has kT / 2, and an overlap or an open ring far more.
  EXPECT_NEAR(estimate(series, task.plan.energy_row()).value, 0.5, 0.05);
}

TEST(Growth, AMeltIsNotReadyWhileItRemembersItsStart) {
  SimulationTask task = kremer_grest({3, 0.85, 1, 400}, 40);
  task.equilibration_limit = 2000;
  EXPECT_FALSE(simulate(task).diagnostics.equilibrated);
}

}  // namespace pairinv::molecules
