// Experiments are in tension if each can be fitted by itself, but no one potential fits them all.
// The measure is the rise of χ² from their own fits to a common one, in the linear model.

#pragma once

#include "posterior/linearisation.h"

namespace pairinv {

struct Tension {
  double chi2 = 0;
  double degrees = 0;  ///< of freedom: the mean of chi2 if there is no tension

  /// In standard deviations of a normal variable, and at least 0.
  [[nodiscard]] double deviations() const;
  [[nodiscard]] bool is_significant() const;
};

struct Disagreement {
  Tension tension;
  /// What the first experiment asks for, less what the second does, along the reachable changes.
  /// Noise is shrunk out of it.
  Vector difference;
};
Disagreement disagreement(const Linearisation& first, const Linearisation& second);

}  // namespace pairinv
