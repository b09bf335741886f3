// The covariance of the residuals: C = C_simulation + C_target + C_excess.

#pragma once

#include "core/covariance.h"
#include "data/comparison/residuals.h"
#include "measure/block_series.h"

namespace pairinv {

/// The errors of the residuals of one experiment, by source.
struct NoiseModel {
  Covariance simulation;
  /// A target gives only its error bars, so its correlations are those of the simulation, which
  /// samples the same kind of system.
  Covariance target;
  /// Errors of the target that owe nothing to sampling: the stated error of a scalar, and the
  /// misfit that no reachable potential removes. That is level within a data set, and multiplied by
  /// the number of rows over which it is correlated.
  Vector systematic;
  /// Blocks that scatter as the two sources do, with the correlations that the above leave out.
  BlockSeries simulation_blocks;
  BlockSeries target_blocks;

  [[nodiscard]] Covariance statistical() const;
  [[nodiscard]] Covariance total() const;
};

/// `series` is the simulation's, by row. The columns of `reachable` are the changes of the
/// residuals that the potential can bring about, each for a change of about 1 kT.
NoiseModel estimate_noise(const Residuals& rows, const Vector& residual, const BlockSeries& series,
                          const Matrix& reachable);

/// Its `simulation` alone.
Covariance simulation_noise(const Residuals& rows, const BlockSeries& series);

/// The precision of the prior on each such change where data are asked what they can reach: 0.3 kT.
inline constexpr double reach_precision = 10;

}  // namespace pairinv
