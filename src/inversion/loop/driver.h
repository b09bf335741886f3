// The loop of an inversion, one iteration at a time. It knows neither MPI nor files.
//
//     start → descent ⇄ confirmation → finished
//
// A descent that settles while larger boxes are waiting goes on in those, from the phase `start`.

#pragma once

#include "inversion/loop/transitions.h"

namespace pairinv {

class Driver {
 public:
  Driver(Problems& problems, Executor& executor)
      : problems_(problems), study_(problems.study), executor_(executor) {}

  InversionState start();

  /// Simulates the candidate, judges it and chooses the next. If it throws, `state` is spoilt,
  /// so callers iterate on a copy.
  void iterate(InversionState& state);

 private:
  Transition decide(const InversionState& state, Optimizer& optimizer, Simulator& simulator);
  /// The only place where the candidate, the boxes and the phase change.
  void follow(Transition transition, InversionState& state);
  [[nodiscard]] int chains() const;

  Problems& problems_;
  const Study& study_;
  Executor& executor_;
};

}  // namespace pairinv
