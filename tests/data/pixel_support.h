#pragma once

#include "data/projection.h"
#include "support.h"

namespace pairinv {

using VectorCurve = std::function<double(const Vector3&)>;

/// Values at the centres of pixels, or means over them.
inline VectorGrid pixels(int dimension, double step, int half, const VectorCurve& function,
                         int subdivisions = 1) {
  VectorGrid grid{dimension, false, subdivisions > 1};
  for (int axis = 0; axis < dimension; ++axis)
    grid.axes.at(axis) = to_std(step * Vector::LinSpaced(2 * half, 0.5 - half, half - 0.5));
  const int points = static_cast<int>(std::pow(subdivisions, dimension));
  grid.values = Vector::NullaryExpr(grid.size(), [&](Index node) {
    double sum = 0;
    for (int point = 0; point < points; ++point) {
      Vector3 at = grid.coordinates(node);
      for (int axis = 0, rest = point; axis < dimension; ++axis, rest /= subdivisions)
        at[axis] += step * ((rest % subdivisions + 0.5) / subdivisions - 0.5);
      sum += function(at);
    }
    return sum / points;
  });
  return grid;
}

inline ExperimentSettings projected_pixels(const VectorGrid& g2, double density,
                                           std::string* symmetry = nullptr,
                                           const VectorGrid& structure = {}) {
  ExperimentSettings experiment;
  experiment.state = {g2.dimension, density, 1, 0};
  std::vector<std::string> notes;
  const ProjectedTarget target =
      project_target({{g2, structure}}, experiment.state, {}, experiment.channels, notes);
  experiment.targets = target.targets;
  if (symmetry != nullptr) *symmetry = target.symmetry;
  return experiment;
}

}  // namespace pairinv
