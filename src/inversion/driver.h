#pragma once

#include "inversion/method.h"

namespace pairinv {

/// Runs an inversion one iteration at a time. It knows neither MPI nor files.
class Driver {
 public:
  Driver(Problems& problems, Executor& executor)
      : problems_(problems), setup_(problems.setup), executor_(executor) {}

  InversionState start();

  /// Brings the state of an earlier job under this job's budget. Returns true if that changes the
  /// iteration under way, whose simulations then no longer apply.
  bool resume(InversionState& state) const;

  /// Simulates the candidate, judges it and chooses the next. If it throws, `state` is spoilt,
  /// so callers iterate on a copy.
  void iterate(InversionState& state);

 private:
  [[nodiscard]] int chains() const;
  [[nodiscard]] ChainsRequest request_for(const InversionState& state,
                                          const Problem& problem) const;
  void retreat(InversionState& state, const Problem& problem) const;
  void adopt(InversionState& state, Ensemble trial, const Method& method) const;
  void close_or_go_on(InversionState& state, Method& method, Simulator& simulator, bool accepted);
  void take_up_pressure(InversionState& state, Simulator& simulator);
  void enter_final_box(InversionState& state);
  [[nodiscard]] const Problem& problem_of(const InversionState& state) const {
    return problems_.in_box(state.particles, state.matches_pressure());
  }
  [[nodiscard]] bool meets_pressure(const InversionState& state) const;
  [[nodiscard]] bool meets_tolerance(const InversionState& state) const;

  Problems& problems_;
  const Setup& setup_;
  Executor& executor_;
};

}  // namespace pairinv
