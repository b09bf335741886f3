#pragma once

#include <string>

namespace pairinv {

/// Knows when the job must wind up: SIGTERM, SIGUSR1, SIGINT, the walltime or SLURM's end time.
class StopRequest {
 public:
  /// Installs the signal handlers. The clock starts here. Only the master asks SLURM, and it must
  /// do so before MPI starts, because some interconnects do not survive a fork.
  explicit StopRequest(bool is_master);

  void set_walltime(double seconds);
  /// Leaves this long for writing the results, besides a margin.
  void reserve(double seconds) { reserved_ = seconds; }
  void request() { forwarded_ = true; }

  static bool signalled();
  /// For commands that have nothing to save: a signal ends them at once.
  static void restore_signals();
  /// Throws Interrupted, with the reason, once it is time.
  void check() const;
  [[nodiscard]] double elapsed() const;

 private:
  double started_;
  double allowed_ = 0;
  std::string limit_name_;
  double reserved_ = 0;
  bool forwarded_ = false;
};

}  // namespace pairinv
