// The harmonics of S on the few directions that a shell of a box's wavevectors has.
//
// A shell's first coefficient is its mean. The others fit what is left, by least squares, in so
// far as its directions tell the harmonics apart. An isotropic S thus has none of them.

#pragma once

#include <functional>
#include "measure/grids.h"

namespace pairinv {

class AngularShells {
 public:
  AngularShells(const StatePoint& state, const MeasurementPlan& plan);

  /// From the sums of S Θ over a shell's wavevectors.
  [[nodiscard]] Vector coefficients(int shell, const Vector& sums) const;
  /// The coefficients of a function of k: a row a shell, a column a harmonic.
  [[nodiscard]] Matrix project(const std::function<double(const Vector3&)>& function) const;

  /// The mean of each harmonic over the shell.
  [[nodiscard]] const Vector& means(int shell) const { return means_[shell]; }
  /// Each row combines the coefficients into one that has independent noise. The first is the
  /// mean, and their squares sum to the mean square over the shell.
  [[nodiscard]] const Matrix& resolved(int shell) const { return resolved_[shell]; }

 private:
  /// Calls visit(shell, k, harmonics at k) for one of each pair ±k.
  void for_each_mode(const std::function<void(int, const Vector3&, const Vector&)>& visit) const;

  StatePoint state_;
  MeasurementPlan plan_;
  std::vector<Vector> means_;
  std::vector<Matrix> resolved_;
  std::vector<Matrix> solvers_;
};

}  // namespace pairinv
