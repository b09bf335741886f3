// How a run ended, and whether its result can be believed.

#pragma once

#include <array>
#include <cstddef>

namespace pairinv {

/// The numbers are stored in checkpoints: append, never reorder.
enum class Status {
  running,
  converged,
  stalled,        ///< no step comes closer to the target, or to the tolerance
  out_of_budget,  ///< the iterations or the CPU time are spent
  stopped,        ///< early, and a run with an output folder can be resumed
  failed,
  done,  ///< of a simulation or a guess
};

enum class Verdict { trust, care, distrust };

/// The words of summary.yaml.
inline const char* status_name(Status status) {
  constexpr std::array names{"running", "converged", "stalled", "budget_exhausted",
                             "stopped", "failed",    "done"};
  return names.at(static_cast<std::size_t>(status));
}

inline const char* verdict_name(Verdict verdict) {
  return std::array{"trust", "care", "distrust"}.at(static_cast<std::size_t>(verdict));
}

/// Those of the command line.
enum ExitCode {
  exit_done = 0,
  exit_failure = 1,
  exit_bad_input = 2,
  exit_stopped = 3,
  exit_short = 4
};

inline ExitCode exit_code(Status status) {
  if (status == Status::converged || status == Status::done) return exit_done;
  if (status == Status::stopped) return exit_stopped;
  return status == Status::failed ? exit_failure : exit_short;
}

}  // namespace pairinv
