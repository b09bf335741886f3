// How a run is carried out, as opposed to what it finds. Every callback is called on rank 0, on the
// calling thread. If one throws, the run ends with that exception, and can be resumed.

#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "pairinv/result.h"

namespace pairinv {

enum class Decision { go_on, stop };

struct Progress {
  std::string work;         ///< "iteration 3"
  std::string activity;     ///< "simulating"
  double share = 0;         ///< of that work, from 0 to 1
  double seconds = 0;       ///< since the call
  double seconds_left = 0;  ///< of the whole run; an estimate
};

struct RunOptions {
  /// The output folder, where a stopped run is resumed. An empty path stands for the input's own
  /// choice. Without one, no file is written.
  std::optional<std::filesystem::path> output{};
  bool fresh = false;  ///< discard the run in that folder

  /// MPI_Comm_c2f() of a communicator, all of whose ranks make the same call. Only rank 0 reads
  /// the input and gets the whole result; the others get its status, or its exception.
  std::optional<int> communicator{};
  /// Of a process that runs alone; by default, all that it is granted.
  std::optional<int> cores{};

  std::function<Decision(const Iteration&)> on_iteration{};
  std::function<void(const std::string& line)> on_log{};
  /// Up to five times a second.
  std::function<void(const Progress&)> on_progress{};
  /// Asked very often, on every rank. Any text stops the run, and is logged as the reason.
  std::function<std::string()> stop_reason{};
};

}  // namespace pairinv
