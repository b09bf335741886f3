// What the ranks send to each other, and its bytes.

#pragma once

#include <string>
#include <string_view>

#include "basis/basis_fits.h"
#include "pairinv/status.h"
#include "sampling/task.h"

namespace pairinv {

struct SimulationOrder {
  SimulationTask task;
  int threads = 0;  ///< 0 for what the launcher grants the worker

  void fields(auto&& field) {
    field("task", task);
    field("threads", threads);
  }
};

struct FitReport {
  Basis fit;
  double seconds = 0;

  void fields(auto&& field) {
    field("fit", fit);
    field("seconds", seconds);
  }
};

/// A worker's answer to a cancellation.
struct Cancellation {
  double seconds = 0;  ///< the CPU time of its process

  void fields(auto&& field) { field("seconds", seconds); }
};

/// How the run ended on rank 0.
struct Farewell {
  Status status = Status::failed;
  bool is_bad_input = false;
  std::string error{};

  void fields(auto&& field) {
    field("status", status);
    field("is_bad_input", is_bad_input);
    field("error", error);
  }
};

/// Tasks and results as bytes. Both ends run the same program, so the layout is not a format.
template <class Value>
std::string encode(Value value);
template <class Value>
Value decode(std::string_view bytes);

}  // namespace pairinv
