// How an instrument may have spoilt a table:
//
//     S_given = 1 + scale × (S smoothed over `resolution` - 1) + background,   up to k_max.

#pragma once

#include <optional>

#include "core/linear_algebra.h"
#include "measure/radial_table.h"

namespace pairinv {

/// What the input says of a flaw. An error of 0 means that it is known.
struct Stated {
  double value = 0;
  double error = 0;
};

struct Calibration {
  bool is_estimated = false;  ///< flaws that are not stated are estimated too
  std::optional<Stated> scale{};
  std::optional<Stated> background{};
  std::optional<Stated> resolution{};
  /// Of a histogram of g₂: the factor on it, and the true r less its labels.
  std::optional<Stated> plateau{};
  std::optional<Stated> shift{};
  bool is_normalisation_known = false;  ///< the input or the file's format says N² or N(N - 1)
  double plateau_error = 0;             ///< what its level leaves open; 0 if that is settled
  /// What has already been taken out of the table. The background is that at its first row.
  double removed_scale = 1;
  double removed_background = 0;
  /// If the empty core showed them: the lower Cholesky factor of the covariance that it leaves to
  /// the scale and then the background's coefficients, each in units of its prior.
  Matrix core_root{};

  [[nodiscard]] bool is_stated() const { return scale || background || resolution; }
};

/// A g₂ that was computed from a measured S, and so holds no waves beyond some k.
struct Transform {
  RadialTable table;  ///< as given, with the ripples in its core
  Stated k_max;
};

}  // namespace pairinv
