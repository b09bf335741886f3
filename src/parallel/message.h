#pragma once

#include <string>
#include <string_view>

#include "fit/basis_fits.h"
#include "sampling/simulation.h"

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

/// Tasks and results as bytes. Both ends run the same program, so the layout is not a format.
template <class Value>
std::string encode(Value value);
template <class Value>
Value decode(std::string_view bytes);

}  // namespace pairinv
