// The data sets of one experiment, end to end. The vectors are the members of DataRow.

#pragma once

#include <vector>

#include "data/comparison/data_set.h"

namespace pairinv {

/// Where a data set lies among the rows.
struct RowGroup : DataTraits {
  Index begin = 0;
  Index size = 0;

  [[nodiscard]] Index end() const { return begin + size; }
};

struct Residuals {
  Residuals() = default;
  /// `column_size` is that of a measurement. Empty sets are left out.
  Residuals(const std::vector<DataSet>& sets, Index column_size);

  std::vector<RowGroup> groups;
  std::vector<Index> scalars;      ///< the rows of scalar sets
  std::vector<Index> constraints;  ///< those of them that are constraints
  SparseMatrix map;
  Vector offset;
  Vector argument;
  Vector target;
  Vector target_variance;
  Vector independent_variance;
  Vector noise_shape;
  Vector level;
  Vector logarithm;
  Vector weight;
  Vector discrepancy_shape;
  std::vector<Flaw> flaws;  ///< over all rows. Their means are part of `offset`

  [[nodiscard]] Index size() const { return target.size(); }
  /// Whether any row depends on this entry of a measured column.
  [[nodiscard]] bool needs(Index entry) const;
  /// Simulation less target. Where it cannot change sign, a function is compared on a logarithmic
  /// scale that is linear near the target: g₂ and S respond to the potential more evenly on it.
  [[nodiscard]] Vector residual(const Vector& measured) const;
  /// d residual / d row value.
  [[nodiscard]] Vector residual_slope(const Vector& measured) const;
};

}  // namespace pairinv
