// Rows in which a simulation is compared with data, and sets of such rows.

#pragma once

#include <vector>

#include "data/flaws/flaw.h"

namespace pairinv {

/// One number in which a simulation and its target are compared. A measured column predicts it as
/// map · column + offset, so the map also says what must be measured.
struct DataRow {
  Eigen::SparseVector<double> map;
  double offset = 0;
  double argument = 0;  ///< r or k
  double target = 0;
  double variance = 0;  ///< of a target that is a sample of the same fluctuations; 0: unknown
  double independent_variance = 0;  ///< of a target that was measured in another way
  double noise_shape = 1;  ///< the variance of one configuration of an ideal gas with this target
  double level = 1;        ///< the size of the function there: g₂ or S, over all directions
  double logarithm = 0;    ///< 1 / the scale on which the residual is logarithmic; 0: linear
  double weight = 0;       ///< in 𝓔², up to a common factor
  /// The variance, up to a factor over N, that it gets if states disagree. 0 for a scalar.
  double discrepancy_shape = 0;
};

enum class DataKind { pair_correlation, structure_factor, thermodynamic, distribution };

/// How the fit treats the rows of a data set.
struct DataTraits {
  DataKind kind = DataKind::pair_correlation;
  Index transformed = 0;  ///< its last rows, which are S as a transform of the simulated g₂
  bool errors_follow_g2 = false;  ///< made from g₂, so its target is as precise as that of g₂
  bool is_constraint = false;     ///< every step must meet it, whatever that costs the other sets
  int total = -1;                 ///< the pattern of total scattering that it holds, if any

  /// A single number, which shares no noise with its neighbours and has no misfit to judge it by.
  [[nodiscard]] bool is_scalar() const { return kind == DataKind::thermodynamic; }
};

/// Neighbouring rows of one function, whose errors are alike.
struct DataSet {
  DataTraits traits;
  std::vector<DataRow> rows{};
  std::vector<Flaw> flaws{};  ///< of the tables behind them, with a shape for each row

  /// Adds a flaw whose shapes are those of the entries of a column from `first`.
  void add_flaw(Flaw flaw, Index first);
};

/// The map that picks one entry of a column.
Eigen::SparseVector<double> entry_map(Index size, Index entry);

}  // namespace pairinv
