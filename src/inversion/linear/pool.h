// All healthy runs of one experiment in its present box, as one longer run.
//
// Run i has n_i sweeps and the residuals r_i at the profile u_i. At the profile u it predicts
// r_i + J (u - u_i). That adds the error of J to its noise, so it is worth only
//
//     n_i / (1 + ε_i² χ²_i / m)
//
// sweeps there. ε_i is the Jacobian's error along that move, χ²_i is the size of J (u - u_i) over
// the noise of that run, and m is the number of parameters, which is the χ² that a fit takes from
// the noise.

#pragma once

#include <vector>

#include "inversion/state.h"
#include "posterior/linearisation.h"

namespace pairinv {

class Pool {
 public:
  Pool(const Problem& problem, const Knowledge& known, std::size_t experiment,
       const KnownSlopes& slopes);

  /// The blocks that show the noise, and what turns them into the pool at the accepted potential.
  [[nodiscard]] const BlockSeries& series() const { return noisy_->series; }
  [[nodiscard]] Pooled pooled() const;
  [[nodiscard]] double sweeps() const { return sweeps_at(runs_.front().profile); }
  /// What the runs are worth at any profile.
  [[nodiscard]] double sweeps_at(const Vector& profile) const;
  [[nodiscard]] const Matrix& jacobian() const { return variance_.jacobian(); }
  [[nodiscard]] const JacobianVariance& variance() const { return variance_; }
  [[nodiscard]] double parameters() const { return parameters_; }
  /// The ε² of a move: the Jacobian's variance, and its change on the way.
  [[nodiscard]] double relative_error(const Vector& move) const;
  /// What so many sweeps are worth, if their residuals are off by this share of J × move.
  [[nodiscard]] double worth(double sweeps, const Vector& move, double squared_share) const;

 private:
  [[nodiscard]] double worth(const PooledRun& run, const Vector& profile) const;

  const Box* box_;
  const Ensemble* noisy_;
  JacobianVariance variance_;    ///< by the noise of that run
  std::vector<PooledRun> runs_;  ///< the accepted potential's first
  double parameters_;
};

}  // namespace pairinv
