#include "model/topology.h"

#include "sampling/molecule_support.h"

namespace pairinv::molecules {

TEST(Topology, ExclusionsFollowTheBondsOrTheLinks) {
  MoleculeKind kind = linear({"A", "B", "A", "B", "A"}, 2);
  for (const auto& [exclude, reach] :
       {std::pair{0, 0}, {3, 3}, {MoleculeKind::within_links, 2}, {MoleculeKind::whole, 4}}) {
    kind.exclude = exclude;
    const SimulationTask task = task_of({3, 1, 1, 10}, {kind}, no_potential(), {{}, {}});
    const SiteLayout layout(task.plan.channels, 10);
    // The species go in turn: six of A, and then four of B.
    const std::vector<int> sites{0, 6, 1, 7, 2, 3, 8, 4, 9, 5};
    ASSERT_EQ(layout.sites, sites);
    for (int a = 0; a < 10; ++a) {
      for (int b = 0; b < 10; ++b)
        EXPECT_EQ(layout.excludes(sites[a], sites[b]), a / 5 == b / 5 && std::abs(a - b) <= reach);
    }
  }
}

TEST(Topology, ABoxHoldsWholeMolecules) {
  const Topology topology =
      task_of({}, {linear({"A", "A", "A", "A", "A"}, 1), linear({"B", "B"}, 1)}, no_potential(),
              {{}})
          .plan.channels.topology;
  EXPECT_EQ(topology.counts(700), (std::vector{100, 100}));
  for (int particles = 20; particles < 100; ++particles) {
    const int whole = topology.whole_box(particles);
    EXPECT_LE(std::abs(whole - particles), 2);
    EXPECT_EQ(topology.whole_box(whole), whole);
  }
}

}  // namespace pairinv::molecules
