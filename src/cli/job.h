#pragma once

#include "cli/console.h"
#include "cli/stop_request.h"
#include "io/checkpoint/checkpoint.h"
#include "io/results/output_folder.h"
#include "io/results/results.h"
#include "parallel/farm.h"

namespace pairinv {

enum ExitCode {
  exit_done = 0,
  exit_failure = 1,
  exit_bad_input = 2,
  exit_stopped = 3,
  exit_short = 4
};

/// What `invert` and `simulate` share on rank 0: the output folder, the farm, and checkpoints.
class Job {
 public:
  /// Takes the folder and loads its checkpoint. Throws InputError rather than overwrite a result.
  Job(const Input& input, bool fresh, World& world, StopRequest& stop, Console& console);

  [[nodiscard]] bool resumed() const { return resumed_; }
  Executor& executor() { return *journal_; }
  /// For work that is not saved, and is repeated after an interruption.
  Executor& farm() { return farm_; }
  /// The simulations finished since the last commit.
  std::vector<JournalEntry>& journal() { return journal_->entries(); }

  /// Replaces the state, and with it the journal that led from the old one to the new. It is saved
  /// once the workers have their next tasks.
  void commit(InversionState next);
  void save();
  /// Nothing stops the making of results, and their time is reserved before a limit.
  Results write(const std::function<Results()>& make);
  [[nodiscard]] JobReport report(const std::string& status) const;
  /// Logs how the job ended.
  void conclude(const std::string& verdict, const Effort& effort);

  InversionState state;

 private:
  void tick(double done, double batch_cost);

  const Input& input_;
  StopRequest& stop_;
  Console& console_;
  OutputFolder folder_;
  Identity identity_;
  int ranks_;
  int threads_;
  Farm farm_;
  std::optional<JournalingExecutor> journal_;
  bool resumed_ = false;
  bool unsaved_ = false;
  double next_save_ = 0;
};

}  // namespace pairinv
