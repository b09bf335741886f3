// A target put on the grid of a box: the same bins, wavevectors and finite-size plateau.

#pragma once

#include <optional>
#include "data/comparison/total_scattering.h"
#include "data/distribution.h"
#include "data/target.h"
#include "measure/angular_shells.h"
#include "measure/block_series.h"

namespace pairinv {

/// A table of S on the shells of a box.
struct ShellValues {
  Vector target;  ///< NaN where the table has no data
  Vector variance;
  Vector shared_by;  ///< how many shells stand on one point of the table; at least 1
};
ShellValues on_shells(const RadialTable& table, const StatePoint& state, const Shells& shells);

/// A row of the target's g₂, as a mean over neighbouring bins of the plan.
struct G2Row {
  double r;
  int first_bin;
  Vector shares;
};

struct Comparison {
  StatePoint state;
  MeasurementPlan plan;
  AngularShells angles;
  Vector target{};  ///< by row of the plan; NaN where the target has no data
  Vector target_variance{};
  Vector shared_by{};              ///< how many rows stand on one point of the table; at least 1
  std::vector<double> plateaus{};  ///< by pair: where g₂ levels off in this box
  std::vector<TotalScattering> totals{};
  /// If not, the totals are all the data, and `target` is only theory's guess of the partials.
  bool has_partials = true;
  /// The rows of the table are centred on whole multiples of their width, as VOTCA's and gmx's are.
  /// Bins start at 0, so each row is then measured as two.
  bool splits_rows = false;
  /// What the errors of the target's positions would do to a measured column; empty for nothing.
  SparseMatrix blur{};
  std::vector<Distribution> distributions{};  ///< by bonded channel

  [[nodiscard]] std::vector<G2Row> g2_rows() const;
  /// A map of the target's rows, as one of a measured column.
  [[nodiscard]] SparseMatrix of_simulation(const SparseMatrix& map) const;

  /// A total's value in a shell is 1 + this × (a measured column - 1).
  [[nodiscard]] Eigen::SparseVector<double> total_map(const TotalScattering& total,
                                                      int shell) const;
  /// Ashcroft and Langreth's matrix, as the mean over a shell, from a column of the plan.
  [[nodiscard]] Matrix structure_matrix(const Vector& column, int shell) const;
  /// How many wavevectors of the box lie in a shell of this width about k.
  [[nodiscard]] double modes_near(double k, double width) const {
    return sphere_area(state.dimension, k) * width /
           std::pow(state.smallest_wavenumber(), state.dimension);
  }
};

struct ComparisonOptions {
  double structure_length = 1;  ///< the size of the target's features; sets the bin width
  /// By pair: at fixed N, g₂ levels off at 1 - this / N. For one species it is S(0).
  std::vector<double> deficits{1};
  double least_distance_range = 0;
  double least_wavenumber_range = 0;
  Channels channels{};
  std::vector<TotalScattering> totals{};
  std::vector<Distribution> distributions{};
};

/// Both functions of each target must be present, given or derived.
Comparison make_comparison(const Targets& targets, const StatePoint& state,
                           const ComparisonOptions& options);

}  // namespace pairinv
