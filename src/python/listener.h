// Passes what a run reports to Python, whose lock the run does not hold.
//
// An exception of a callback, or of a signal handler as for Ctrl-C, is kept. The run then stops as
// it does before a time limit, and so can be resumed.

#pragma once

#include <pybind11/pybind11.h>

#include "core/clock.h"
#include "pairinv/options.h"

namespace pairinv {

namespace py = pybind11;

/// Messages quote users' files, which need not be UTF-8.
inline py::object decoded(const std::string& text) {
  return py::bytes(text).attr("decode")("utf-8", "replace");
}

class Listener {
 public:
  /// Sets the options' callbacks to the methods `log`, `progress` and `iteration` of an object.
  Listener(const py::object& callbacks, RunOptions& options) {
    options.on_log = [&](const std::string& line) {
      guard([&] { callbacks.attr("log")(decoded(line)); });
    };
    options.on_progress = [&](Progress progress) {
      guard([&] { callbacks.attr("progress")(std::move(progress)); });
    };
    options.on_iteration = [&](Iteration iteration) {
      bool goes_on = true;
      guard([&] { goes_on = callbacks.attr("iteration")(std::move(iteration)).cast<bool>(); });
      return goes_on ? Decision::go_on : Decision::stop;
    };
    options.stop_reason = [this] {
      heed_signals();
      return pending_ ? "Python raised an exception" : "";
    };
  }

  void raise_pending() const {
    if (pending_) std::rethrow_exception(pending_);
  }

 private:
  template <class Action>
  void guard(const Action& action) {
    const py::gil_scoped_acquire locked;
    try {
      action();
    } catch (const py::error_already_set&) {
      if (!pending_) pending_ = std::current_exception();
    }
  }

  void heed_signals() {
    // The lock may take 5 ms to get, if another thread of Python's is busy.
    constexpr double interval = 0.1;
    if (wall_seconds() < next_look_) return;
    next_look_ = wall_seconds() + interval;
    guard([] {
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    });
  }

  std::exception_ptr pending_;
  double next_look_ = 0;
};

}  // namespace pairinv
