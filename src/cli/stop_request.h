#pragma once

#include <optional>
#include <string>

namespace pairinv {

/// Knows when the job must wind up: SIGTERM, SIGUSR1, SIGINT, the walltime or SLURM's end time.
class StopRequest {
 public:
  /// Installs the signal handlers. The clock starts here.
  StopRequest();

  /// Looks up SLURM's limit; only the master does. Returns a warning if there is one that it cannot
  /// learn.
  std::optional<std::string> ask_slurm();
  void set_walltime(double seconds) { walltime_ = seconds; }
  /// Leaves at least this long for writing the results, besides a margin.
  void reserve(double seconds);
  void request() { forwarded_ = true; }

  static bool signalled();
  /// Throws Interrupted, with the reason, once it is time.
  void check();
  [[nodiscard]] double elapsed() const;

 private:
  [[nodiscard]] bool is_near(double limit) const;
  void renew_slurm_limit();

  double started_;
  double walltime_ = 0;  ///< these two count from the start; 0 for none
  double slurm_limit_ = 0;
  double next_question_ = 0;
  double reserved_ = 0;
  bool forwarded_ = false;
};

}  // namespace pairinv
