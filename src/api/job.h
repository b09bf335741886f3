// What `invert` and `simulate` share on rank 0: the farm, the output folder and its checkpoints.

#pragma once

#include "api/commands.h"
#include "io/checkpoint/checkpoint.h"
#include "io/results/output_folder.h"
#include "io/results/results.h"
#include "parallel/farm.h"

namespace pairinv {

/// Without an output folder, nothing is saved or written.
class Job {
 public:
  /// Takes the folder and loads its checkpoint. Throws InputError rather than overwrite a result.
  explicit Job(const Call& call);

  [[nodiscard]] bool resumed() const { return resumed_; }
  /// The format of the checkpoint that was resumed.
  [[nodiscard]] long stored_version() const { return stored_version_; }
  [[nodiscard]] bool is_read_alike() const { return is_read_alike_; }
  [[nodiscard]] const std::optional<OutputFolder>& folder() const { return folder_; }
  [[nodiscard]] int ranks() const { return farm_.ranks(); }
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
  [[nodiscard]] JobReport report(Status status) const;
  /// These log how the job ended. `remedy` is what the same command would do.
  void conclude_early(const Interrupted& reason, const char* remedy, const Effort& effort);
  void conclude(const std::string& verdict, const Effort& effort);

  InversionState state;

 private:
  std::vector<JournalEntry> take_folder(bool fresh, std::vector<std::string>& notes);
  void tick(const BatchProgress& progress);
  /// Of all jobs of the run, with the iteration under way.
  [[nodiscard]] double cpu_seconds() const;

  const CheckedInput& input_;
  StopRequest& stop_;
  Log& log_;
  std::optional<OutputFolder> folder_;
  Identity identity_;
  Seats seats_;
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
