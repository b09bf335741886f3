#pragma once

#include <vector>

#include "fit/linearisation.h"
#include "inversion/state.h"

namespace pairinv {

/// The accepted runs of one experiment in its present box, as one longer run.
///
/// Run i has n_i sweeps and the residuals r_i at the profile u_i. At the profile u it predicts
/// r_i + J (u - u_i). That adds the error of J to its noise, so it is worth only
///
///     n_i / (1 + ε² χ²_i / m)
///
/// sweeps there. ε is the Jacobian's error, χ²_i is the size of J (u - u_i) over the noise of that
/// run, and m is the number of parameters, which is the χ² that a fit takes from the noise.
class Pool {
 public:
  Pool(const Problem& problem, const InversionState& state, std::size_t experiment,
       Matrix jacobian);

  /// At the accepted potential.
  [[nodiscard]] Pooled pooled() const;
  [[nodiscard]] double sweeps() const { return sweeps_at(runs_.front().profile); }
  /// What the runs are worth at any profile.
  [[nodiscard]] double sweeps_at(const Vector& profile) const;
  [[nodiscard]] const Matrix& jacobian() const { return jacobian_; }
  [[nodiscard]] double jacobian_error() const { return error_; }

 private:
  struct Run {
    Vector profile;
    Vector residual;
    double sweeps;
  };
  [[nodiscard]] double worth(const Run& run, const Vector& profile) const;

  const Box* box_;
  Matrix jacobian_;
  std::vector<Run> runs_;  ///< the accepted potential's first
  Weights weights_;        ///< of that run's noise
  double error_;
  double parameters_;
};

}  // namespace pairinv
