// Statistics that pairs do not fix, of all particles whatever their species.

#pragma once

#include <algorithm>
#include <array>

#include "measure/neighbour_grid.h"
#include "measure/radial_table.h"
#include "measure/ratio_blocks.h"

namespace pairinv {

struct HigherOrder {
  RadialTable holes;       ///< the chance that a ball of radius R is empty
  RadialTable neighbours;  ///< the probability density of the distance to the nearest particle
  /// That of the angle, in degrees, between two neighbours of a particle. A line has none.
  RadialTable angles;
  std::array<RadialTable, 3> cumulants;  ///< the second to the fourth, of the number in a ball
  double neighbour_distance = 0;
  long frames = 0;
  int particles = 0;  ///< of a periodic cell; 0 for a window on a large system
};

/// One estimator for our own chains and for users' frames. In an open window, each radius counts
/// only the balls that lie inside.
class HigherOrderEstimator {
 public:
  /// The grids follow from `spacing`, so that two systems of one density share them. Zeros ask for
  /// the spacing of the first frame, and for the usual distance of neighbours.
  HigherOrderEstimator(int dimension, const Frame& first, double spacing,
                       double neighbour_distance);

  void add(const Frame& frame);
  [[nodiscard]] HigherOrder result() const;

 private:
  struct Grid {
    double step;
    Index size;

    [[nodiscard]] Vector ends() const {
      return step * Vector::LinSpaced(size, 1, static_cast<double>(size));
    }
    /// How many of the ends are at most this distance.
    [[nodiscard]] Index within(double distance) const {
      return static_cast<Index>(std::clamp(distance / step, 0.0, static_cast<double>(size)));
    }
  };

  void add_holes(const FrameGeometry& geometry, const NeighbourGrid& grid,
                 std::span<const Point> centres);
  void add_neighbours(const FrameGeometry& geometry, const NeighbourGrid& grid,
                      std::span<const Point> points);
  void add_numbers(const FrameGeometry& geometry, const std::vector<Point>& points,
                   std::span<const Point> centres);
  [[nodiscard]] std::array<RadialTable, 3> cumulants() const;

  int dimension_;
  double spacing_;
  double neighbour_distance_;
  Grid near_;
  Grid balls_;
  RatioBlocks holes_, neighbours_, angles_, numbers_;
  long frames_ = 0;
  int particles_;
};

/// The largest difference between two estimates of one statistic.
struct Difference {
  double gap = 0;  ///< the first less the second, where that is most significant
  double argument = 0;
  /// In standard errors of a normal variable, after allowing for the number of rows that were
  /// tried.
  double significance = 0;
};
/// The two have their rows in common as far as both go. `floor` is a further relative error.
Difference largest_difference(const RadialTable& first, const RadialTable& second, double floor);

}  // namespace pairinv
