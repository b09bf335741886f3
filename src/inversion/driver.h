#pragma once

#include <optional>
#include <vector>

#include "inversion/optimizer.h"

namespace pairinv {

/// Runs an inversion one iteration at a time. It knows neither MPI nor files.
///
///     start → descent ⇄ confirmation → finished
///
/// A descent that settles while larger boxes are waiting goes on in those, from the phase `start`.
class Driver {
 public:
  Driver(Problems& problems, Executor& executor)
      : problems_(problems), study_(problems.study), executor_(executor) {}

  InversionState start();
  /// For a run whose simulations can no longer be used: from its potential, if that was any good.
  InversionState restart(const InversionState& earlier);

  /// Brings the state of an earlier job under this job's budget. Returns true if that changes the
  /// iteration under way, whose simulations then no longer apply.
  bool resume(InversionState& state);

  /// Simulates the candidate, judges it and chooses the next. If it throws, `state` is spoilt,
  /// so callers iterate on a copy.
  void iterate(InversionState& state);

 private:
  /// The next phase, and from the confirmation on, what the result is to be called.
  struct Transition {
    Phase phase;
    Status verdict = Status::running;
  };
  /// The only place where the phase changes.
  static void change_phase(InversionState& state, const Transition& transition);

  std::vector<Ensemble> simulate(InversionState& state, Optimizer& optimizer, Simulator& simulator);
  bool judge(InversionState& state, Optimizer& optimizer, std::vector<Ensemble> ensembles);
  Transition decide(InversionState& state, Optimizer& optimizer, Simulator& simulator,
                    bool accepted);

  Transition weaken_start(InversionState& state);
  Transition retry_final_boxes(InversionState& state);
  Transition retreat(InversionState& state);
  std::optional<Transition> conclude(InversionState& state, Optimizer& optimizer,
                                     Simulator& simulator);
  [[nodiscard]] Status deserved(const InversionState& state, Status verdict) const;
  Status stop_early(InversionState& state);
  Transition enter_final_boxes(InversionState& state);
  void change_boxes(InversionState& state, const std::vector<int>& after);

  [[nodiscard]] int chains() const;
  [[nodiscard]] const Problem& problem_of(const InversionState& state) const {
    return problems_[state.particles()];
  }
  [[nodiscard]] bool meets_thermodynamics(const InversionState& state) const;
  [[nodiscard]] bool meets_tolerance(const InversionState& state) const;

  Problems& problems_;
  const Study& study_;
  Executor& executor_;
};

}  // namespace pairinv
