#include "runs/simulator.h"

#include "runs/digest.h"
#include "runs/forward.h"
#include "runs/journal.h"
#include "sampling/chain/cost_model.h"
#include "support.h"

namespace pairinv {
namespace {

SimulationTask small_fluid(double temperature = 1) {
  SimulationTask task = forward_task(settings_from(fmt::format(
      "system: {{dimension: 2, density: 0.5, particles: 40, temperature: {}}}\n"
      "potential: {{cutoff: 2.5, terms: [{{form: lennard_jones, epsilon: 1, sigma: 1}}]}}\n"
      "sampling: {{r_max: 1.5, k_max: 2}}",
      temperature)));
  task.equilibration = 100;
  task.equilibration_limit = 2000;
  task.sweeps = 300;
  return task;
}

/// Works from the last task to the first, and is interrupted after every few.
class Restless : public Executor {
 public:
  void run(const Batch& batch) override {
    for (std::size_t i = batch.listings.size(); i-- > 0;) {
      if (++calls_ % 37 == 0) throw Interrupted("test");
      SimulationResult result = simulate(batch.task(i));
      longest = std::max(longest, result.diagnostics.sweeps);
      sweeps += result.diagnostics.sweeps;
      batch.deliver(i, std::move(result));
    }
  }
  [[nodiscard]] int workers() const override { return 1; }

  long longest = 0;
  long sweeps = 0;

 private:
  int calls_ = 0;
};

Ensemble run_serially(const ChainsRequest& request, int chains) {
  SerialExecutor executor;
  Effort effort;
  return Simulator(executor, {}, chains, effort).run_chains({request})[0];
}

}  // namespace

TEST(Simulator, ManyChainsGoInShortPiecesThatSurviveInterruptions) {
  constexpr int chains = 20;
  SimulationTask task = small_fluid();
  task.probes = Matrix::Identity(task.plan.rows(), task.plan.rows()).row(task.plan.energy_row());
  const double piece = 100 * CostModel(task).sweep;
  SerialExecutor serial;
  Effort effort;
  const Ensemble whole = Simulator(serial, {}, chains, effort, piece).run_chains({{task}})[0];

  Restless restless;
  JournalingExecutor journal(restless, {}, [] {});
  std::vector<Ensemble> resumed;
  for (Effort replayed; resumed.empty();) {
    try {
      resumed = Simulator(journal, {}, chains, replayed, piece).run_chains({{task}});
    } catch (const Interrupted&) {
      EXPECT_LE(std::ranges::count_if(
                    journal.entries(),
                    [](const JournalEntry& entry) { return !entry.result.end.positions.empty(); }),
                chains);
    }
  }
  EXPECT_EQ(resumed[0].series.blocks, whole.series.blocks);
  EXPECT_EQ(resumed[0].responses, whole.responses);
  EXPECT_GT(whole.responses.norm(), 0);
  EXPECT_EQ(restless.sweeps, effort.sweeps);
  EXPECT_GE(whole.diagnostics.equilibration_sweeps, 256);
  EXPECT_LT(restless.longest, 200);
  // The master holds one sum of responses for each batch and each start, not one for each chain.
  EXPECT_LT(std::ranges::count_if(
                journal.entries(),
                [](const JournalEntry& entry) { return entry.result.responses.size() > 0; }),
            2 * chains);
}

TEST(Simulator, ShortChainsThatHaveSettledPassAndThoseThatDriftDoNot) {
  const Ensemble start = run_serially({small_fluid()}, 16);
  SimulationTask task = small_fluid();
  task.equilibration_limit = 100;
  const Ensemble settled = run_serially({task, start.chains}, 256);
  EXPECT_TRUE(settled.diagnostics.equilibrated);
  EXPECT_EQ(settled.diagnostics.equilibration_sweeps, 100);
  EXPECT_EQ(settled.series.chains, 128);

  task = small_fluid(0.4);
  task.equilibration = task.equilibration_limit = 2;
  EXPECT_FALSE(run_serially({task, start.chains}, 64).diagnostics.equilibrated);
}

TEST(Digest, TellsTasksOfEqualCostApartAndForgivesRounding) {
  SimulationTask task = small_fluid();
  const std::uint64_t digest = digest_of(task);
  double& epsilon = task.potentials[0].terms[0]["epsilon"].value;
  epsilon *= 1 - 1e-14;
  task.start.positions = random_points(task.state, 1);
  EXPECT_EQ(digest_of(task), digest);
  epsilon *= 1.0001;
  EXPECT_NE(digest_of(task), digest);
}

}  // namespace pairinv
