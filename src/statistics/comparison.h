#pragma once

#include <vector>

#include "statistics/block_series.h"
#include "statistics/grids.h"
#include "statistics/target.h"

namespace pairinv {

/// The quantities in which the fit compares trial and target, one a row: g₂ by bin, S by shell,
/// and, when g₂ was not given, S beyond the shells as a transform of the trial's g₂.
struct FitRows {
  Index g2_rows = 0;           ///< these come first
  Index transformed_rows = 0;  ///< these come last
  Vector argument;             ///< r or k
  Vector target;
  Vector target_variance;  ///< 0 where unknown
  Vector noise_shape;      ///< the variance of one configuration of an ideal gas with this target
  Matrix map;              ///< row values = map * measured column + offset
  Vector offset;

  [[nodiscard]] Index size() const { return target.size(); }

  /// Trial less target, on a logarithmic scale that is linear near the target. Both g₂ and S
  /// respond to the potential more evenly on that scale.
  [[nodiscard]] Vector residual(const Vector& measured) const;
  /// d residual / d row value.
  [[nodiscard]] Vector residual_slope(const Vector& measured) const;
};

/// A target put on the grid of a trial box: the same bins, wavevectors and finite-size plateau.
struct Comparison {
  StatePoint state;
  MeasurementPlan plan;
  Vector target;  ///< by row of the plan; NaN where the target has no data
  Vector target_variance;
  FitRows rows;
};

struct ComparisonOptions {
  double structure_length = 1;  ///< the size of the target's features; sets the bin width
  double s_at_zero = 1;
  double least_distance_range = 0;
  double least_wavenumber_range = 0;
};

/// Both functions of `target` must be present, given or derived.
Comparison make_comparison(const Target& target, const StatePoint& state,
                           const ComparisonOptions& options);

}  // namespace pairinv
