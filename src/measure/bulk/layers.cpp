#include "measure/bulk/layers.h"

#include <algorithm>
#include <cmath>

namespace pairinv {
namespace {

/// A thinner layer is one particle thick.
constexpr double thickest_monolayer = 0.5;
/// So is a cube of very few particles, but that spreads over 0.29 of its width.
constexpr double flattest_bulk = 0.07;

}  // namespace

void LayerWatch::add(const Frame& frame) {
  if (frame.positions.empty()) return;
  const auto count = static_cast<double>(frame.positions.size());
  const double volume = FrameGeometry(frame, dimension_).volume();
  for (int axis = 0; axis < 3; ++axis) {
    const double height = frame.is_open() ? frame.window[axis] : std::abs(frame.cell(axis, axis));
    double sum = 0;
    double squares = 0;
    for (const Eigen::Vector3d& position : frame.positions) {
      double along = position[axis] - frame.positions.front()[axis];
      if (frame.is_periodic.at(axis) && height > 0) along -= height * std::round(along / height);
      sum += along;
      squares += along * along;
    }
    const double spread = std::sqrt(std::max(squares / count - square(sum / count), 0.0));
    const bool is_kept = axis < dimension_;
    const double power = 1.0 / std::max(is_kept ? dimension_ - 1 : dimension_, 1);
    const double across = is_kept ? volume / height : volume;
    thicknesses_[axis] += count * spread / std::pow(across / count, power);
    aspects_[axis] += count * spread / std::pow(across, power);
  }
  particles_ += count;
}

bool LayerWatch::is_thin(int axis) const {
  return thickness(axis) < thickest_monolayer &&
         (axis >= dimension_ || (dimension_ > 1 && aspects_[axis] < flattest_bulk * particles_));
}

}  // namespace pairinv
