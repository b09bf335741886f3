#pragma once

#include <optional>
#include "data/residuals.h"
#include "measure/angular_shells.h"
#include "measure/block_series.h"

namespace pairinv {

/// A target put on the grid of a trial box: the same bins, wavevectors and finite-size plateau.
struct Comparison {
  StatePoint state;
  MeasurementPlan plan;
  AngularShells angles;
  Vector target{};  ///< by row of the plan; NaN where the target has no data
  Vector target_variance{};
  Residuals rows{};

  /// Ashcroft and Langreth's matrix, as the mean over a shell, from a column of the plan.
  [[nodiscard]] Matrix structure_matrix(const Vector& column, int shell) const;
};

struct PressureTarget {
  double value = 0;
  double error = 0;  ///< noise in the pressure that is not worth reducing
};

struct ComparisonOptions {
  double structure_length = 1;  ///< the size of the target's features; sets the bin width
  /// By pair: at fixed N, g₂ levels off at 1 - this / N. For one species it is S(0).
  std::vector<double> deficits{1};
  double least_distance_range = 0;
  double least_wavenumber_range = 0;
  Channels channels{};
  std::optional<PressureTarget> pressure{};
};

/// Both functions of each target must be present, given or derived.
Comparison make_comparison(const Targets& targets, const StatePoint& state,
                           const ComparisonOptions& options);

}  // namespace pairinv
