#pragma once

#include <span>
#include <vector>

#include "core/covariance.h"
#include "data/flaws/flaw.h"

namespace pairinv {

struct FlawEstimate {
  /// The size that the flaw has if it is there, in the form in which users state it.
  double value = 0;
  double error = 0;
  double probability = 0;  ///< that it is there
};

struct FlawEvidence {
  /// Columns of the residuals' covariance. A flaw that the data speak against has faded from them.
  Matrix columns;
  Matrix suspicions;                      ///< the same for the flaws that only the band counts
  std::vector<FlawEstimate> estimates{};  ///< by flaw
};

/// The changes of the data by all flaws, each of the size that its prior allows.
Matrix prior_columns(std::span<const Flaw> flaws, Index rows);

/// Each flaw is either absent, or there with its prior, and Bayes's rule gives the odds. The
/// potential may meanwhile change the residuals along `reachable`, with a prior of this precision.
FlawEvidence weigh_flaws(std::span<const Flaw> flaws, const Weights& weights,
                         const Vector& residual, const Matrix& reachable, double precision);

const char* flaw_name(FlawKind kind);

}  // namespace pairinv
