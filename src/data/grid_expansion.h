// A grid as a function of the stretched vector s, or of its wavevector.

#pragma once

#include <memory>
#include <vector>

#include "measure/radial_table.h"
#include "measure/vector_grid.h"

namespace pairinv {

class GridExpansion {
 public:
  GridExpansion(std::shared_ptr<const GridInterpolant> function, Eigen::Matrix3d to_grid,
                const char* key);

  [[nodiscard]] double end() const { return end_; }
  [[nodiscard]] const GridInterpolant& function() const { return *function_; }

  /// The factor of each harmonic, as means over bins of this width about the radii.
  [[nodiscard]] std::vector<RadialTable> tables(const std::vector<Harmonic>& harmonics,
                                                const std::vector<double>& radii,
                                                double width) const;

  /// The mean over shells of the grid's own nodes, which no interpolation has touched.
  [[nodiscard]] RadialTable shell_means(double width) const;

 private:
  std::shared_ptr<const GridInterpolant> function_;
  Eigen::Matrix3d to_grid_;
  int dimension_;
  Directions rule_;
  double end_;
};

}  // namespace pairinv
