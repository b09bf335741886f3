// When a job must wind up: at the caller's word, before the walltime, or before SLURM's limit.

#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <string>

namespace pairinv {

class StopRequest {
 public:
  /// The clock starts here. `reason` is the caller's, and may be empty.
  explicit StopRequest(std::function<std::string()> reason);

  /// Looks up SLURM's limit; only the master does. Returns a warning if there is one that it cannot
  /// learn.
  std::optional<std::string> ask_slurm();
  void set_walltime(double seconds) { walltime_ = seconds; }
  /// Leaves at least this long for writing the results, besides a margin.
  void reserve(double seconds);
  void request() { forwarded_ = true; }

  /// Throws Interrupted, with the reason, once it is time.
  void check();
  [[nodiscard]] double elapsed() const;

 private:
  [[nodiscard]] bool is_near(double limit) const;
  void renew_slurm_limit();

  std::function<std::string()> reason_;
  double started_;
  double walltime_ = 0;  ///< these two count from the start; 0 for none
  double slurm_limit_ = 0;
  double next_question_ = std::numeric_limits<double>::infinity();  ///< once SLURM has been asked
  double reserved_ = 0;
  bool forwarded_ = false;
};

}  // namespace pairinv
