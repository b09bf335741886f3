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
  /// The format of the checkpoint that was resumed.
  [[nodiscard]] long stored_version() const { return stored_version_; }
  [[nodiscard]] bool is_read_alike() const { return is_read_alike_; }
  [[nodiscard]] const OutputFolder& folder() const { return folder_; }
  Executor& executor() { return *journal_; }
  /// For work that is not saved, and is repeated after an interruption.
  Executor& farm() { return farm_; }
  /// The simulations finished since the last commit.
  std::vector<JournalEntry>& journal() { return journal_->entries(); }

  /// Replaces the state, and with it the journal that led from the old one to the new. It is saved
  /// once the workers have their next tasks.
  void commit(InversionState next);
  void save();
  /// Saves, after adding to the effort what the clocks of all ranks show beyond it: the tasks that
  /// were cancelled or repeated, the reading and writing, and the waiting.
  void close();
  /// Nothing stops the making of results, and their time is reserved before a limit.
  Results write(const std::function<Results()>& make);
  /// Writes the results with the status `failed`, if that is still possible.
  void record_failure(const std::exception& error,
                      const std::function<Results(const JobReport&)>& make);
  [[nodiscard]] JobReport report(const std::string& status) const;
  /// Logs how the job ended.
  void conclude(const std::string& verdict, const Effort& effort);

  InversionState state;

 private:
  void tick(const Progress& progress);
  /// Of all jobs of the run, with the iteration under way.
  [[nodiscard]] double cpu_seconds() const;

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
  long stored_version_ = 0;
  bool is_read_alike_ = true;
  double earlier_seconds_ = 0;
  bool unsaved_ = false;
  double next_save_ = 0;
};

}  // namespace pairinv
