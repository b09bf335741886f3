#pragma once

#include "core/linear_algebra.h"
#include "data/target.h"

namespace pairinv {

enum class RowKind { g2, structure_factor, pressure };

/// Neighbouring rows of one function, whose errors are alike.
struct RowGroup {
  RowKind kind;
  Index begin = 0;
  Index size = 0;
  Index transformed = 0;  ///< its last rows, which are S as a transform of the trial's g₂
  bool borrows_errors =
      false;  ///< made from g₂, so its target is as precise, for its kind, as g₂'s

  [[nodiscard]] Index end() const { return begin + size; }
};

/// The quantities in which the fit compares trial and target, one a row: g₂ by bin; S by shell
/// and, when g₂ was not given, beyond the shells; and last the pressure, if it has a target.
struct Residuals {
  std::vector<RowGroup> groups;
  Vector argument;  ///< r or k
  Vector target;
  Vector target_variance;  ///< 0 where unknown
  Vector noise_shape;      ///< the variance of one configuration of an ideal gas with this target
  Vector level;            ///< the size of the function there: g₂ or S, over all directions
  Vector logarithm;        ///< 1 / the scale on which the residual is logarithmic; 0: linear
  Vector weight;           ///< in 𝓔², up to a common factor
  SparseMatrix map;        ///< row values = map * measured column + offset
  Vector offset;

  [[nodiscard]] Index size() const { return target.size(); }
  [[nodiscard]] bool has_pressure() const {
    return !groups.empty() && groups.back().kind == RowKind::pressure;
  }
  /// Trial less target. Where it cannot change sign, a function is compared on a logarithmic scale
  /// that is linear near the target: both g₂ and S respond to the potential more evenly on it.
  [[nodiscard]] Vector residual(const Vector& measured) const;
  /// d residual / d row value.
  [[nodiscard]] Vector residual_slope(const Vector& measured) const;
};

struct Comparison;

/// Only what the targets give, and do not derive, is fitted.
Residuals choose_rows(const Targets& targets, const Comparison& comparison);

}  // namespace pairinv
