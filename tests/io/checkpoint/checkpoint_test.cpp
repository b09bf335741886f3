#include "io/checkpoint/checkpoint.h"

#include "inversion/dilute_gas.h"

namespace pairinv {

TEST(Checkpoint, ARunOfTwoStatesWithATieGoesOnAsIfItHadNeverStopped) {
  Settings settings = gas_settings(
      "[{form: power_law, epsilon: 2, exponent: 10, tied: {epsilon: half}}, {form: power_law, "
      "epsilon: 2, exponent: 12, fixed: [exponent], tied: {epsilon: half}}, {form: power_law, "
      "epsilon: -3, exponent: 6, fixed: [exponent]}]");
  settings.experiments = {gas_experiment(2), gas_experiment(1)};
  DiluteGas gas;
  const InversionState expected = invert_with(settings, gas);
  ASSERT_GT(expected.memory.bfgs_updates, 0);

  const Scratch scratch;
  const Study study(settings);
  Problems problems(study);
  Driver driver(problems, gas);
  InversionState state = driver.start();
  while (state.status() == Status::running) {
    driver.iterate(state);
    std::vector<JournalEntry> journal;
    std::vector<std::string> notes;
    save_checkpoint(scratch.path, {}, state, journal);
    state = load_checkpoint(
                scratch.path, [](long) { return Identity(); }, notes)
                .value()
                .state;
  }
  EXPECT_EQ(state.status(), expected.status());
  EXPECT_EQ(state.records.size(), expected.records.size());
  EXPECT_EQ(state.memory.bfgs_updates, expected.memory.bfgs_updates);
  EXPECT_THAT(tie_labels(state.potentials()), testing::ElementsAre("half"));
  EXPECT_TRUE(study.grids.of(state.potentials()) == study.grids.of(expected.potentials()));
  EXPECT_TRUE(state.band == expected.band);
}

}  // namespace pairinv
