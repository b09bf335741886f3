#include "measure/pixel_grid.h"

#include <algorithm>
#include <cmath>

#include "measure/frame_statistics.h"

namespace pairinv {
namespace {

/// In bins. A finer grid puts many distances into each.
constexpr double finest_pixel = 0.6;
/// In spacings. Longer steps blur all of the first shell.
constexpr double coarsest_pixel = 0.4;
/// In steps: how far rounding may have moved a coordinate from the grid.
constexpr double pixel_rounding = 0.2;
/// Fewer coordinates may fit a grid by chance.
constexpr std::size_t fewest_grid_points = 20;

/// Between the distinct values, ascending.
std::vector<double> gaps_between(std::vector<double> values) {
  constexpr double rounding = 1e-9;
  std::ranges::sort(values);
  std::vector<double> gaps;
  for (std::size_t i = 1; i < values.size(); ++i) {
    if (const double gap = values[i] - values[i - 1];
        gap > rounding * (values.back() - values.front()))
      gaps.push_back(gap);
  }
  std::ranges::sort(gaps);
  return gaps;
}

/// The shortest of these gaps, if the others are its multiples; else 0.
double common_step(const std::vector<double>& gaps) {
  if (gaps.empty()) return 0;
  // Each gap sharpens the step for the next longer one.
  double step = gaps.front();
  double length = 0;
  double steps = 0;
  for (const double gap : gaps) {
    if (std::abs(std::remainder(gap, step)) > pixel_rounding * step) return 0;
    length += gap;
    steps += std::round(gap / step);
    step = length / steps;
  }
  return step;
}

/// 0 if the coordinates have no grid.
double grid_step(const Frame& frame, int axis) {
  if (frame.positions.size() < fewest_grid_points) return 0;
  std::vector<double> coordinates(frame.positions.size());
  std::ranges::transform(frame.positions, coordinates.begin(),
                         [&](const Eigen::Vector3d& position) { return position[axis]; });
  const std::vector<double> gaps = gaps_between(coordinates);
  // On a line, the cores keep particles many steps apart, but two gaps may differ by one.
  const double step = common_step(gaps);
  return step > 0 ? step : common_step(gaps_between(gaps));
}

bool is_on_grid(const Frame& frame, int axis, double step) {
  return std::ranges::all_of(frame.positions, [&](const Eigen::Vector3d& position) {
    return std::abs(std::remainder(position[axis] - frame.positions[0][axis], step)) <
           2 * pixel_rounding * step;
  });
}

}  // namespace

PixelGrid::PixelGrid(const Frame& first, int dimension, double bin_width) : dimension_(dimension) {
  if (first.positions.empty()) return;
  Eigen::Vector3d lowest = first.positions[0];
  Eigen::Vector3d highest = lowest;
  for (const Eigen::Vector3d& position : first.positions) {
    lowest = lowest.cwiseMin(position);
    highest = highest.cwiseMax(position);
  }
  double volume = 1;
  for (int axis = 0; axis < dimension; ++axis) volume *= highest[axis] - lowest[axis];
  const double spacing =
      std::pow(volume / static_cast<double>(first.positions.size()), 1.0 / dimension);
  if (!(spacing > 0)) return;
  // Wider bins would hide neither the comb nor the error.
  const double usual = usual_frame_bin_width(spacing);
  const double finest = finest_pixel * (bin_width > 0 ? std::min(bin_width, usual) : usual);
  for (int axis = 0; axis < dimension; ++axis) {
    if (const double step = grid_step(first, axis); step > finest) steps_[axis] = step;
  }
  // The slices of a stack may be further apart than the pixels.
  is_lattice_ = (steps_.array() > coarsest_pixel * spacing).count() == dimension;
}

void PixelGrid::spread(Frame& frame) {
  for (int axis = 0; axis < dimension_; ++axis) {
    if (steps_[axis] > 0 && !is_on_grid(frame, axis, steps_[axis])) {
      steps_.setZero();
      is_lattice_ = false;
    }
  }
  if (error() == 0) return;
  for (Eigen::Vector3d& position : frame.positions) {
    for (int axis = 0; axis < dimension_; ++axis)
      position[axis] += steps_[axis] * (random_.uniform() - 0.5);
  }
}

double PixelGrid::error() const {
  return is_lattice_ ? 0 : steps_.norm() / std::sqrt(6.0 * dimension_);
}

}  // namespace pairinv
