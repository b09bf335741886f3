#pragma once

#include "io/trajectories/bulk.h"
#include "io/trajectories/frame_source.h"
#include "io/trajectories/trajectory.h"

namespace pairinv {

/// Turns the frames of a file into those that are measured, or refuses them.
class FramePreparation {
 public:
  FramePreparation(const FrameSource& file, const TrajectoryOptions& options, const Frame& first);

  /// Keeps the wanted particles, in the wanted unit, and in a periodic box or an open window.
  void prepare(Frame& frame);
  /// Refuses the frames so far, if they are no even fluid.
  void check_bulk() const;

  [[nodiscard]] int dimension() const { return dimension_; }
  [[nodiscard]] std::string unit() const {
    return options_.wanted_unit.empty() ? unit_ : options_.wanted_unit;
  }
  /// The side of the cube that the density gave, if it did.
  [[nodiscard]] double cube() const { return cube_; }
  /// Empty unless the frames are open.
  [[nodiscard]] std::string window_note() const;

 private:
  void choose_window();
  [[nodiscard]] const char* unless_meant() const;
  [[nodiscard]] bool is_monolayer(const Frame& frame) const;
  [[noreturn]] void refuse_shape(const Frame& frame, const std::string& cause) const;
  void select_and_scale(Frame& frame) const;
  void supply_box(Frame& frame);

  const FrameSource& file_;
  const TrajectoryOptions& options_;
  std::string unit_;
  double stretch_ = 1;
  int dimension_ = 0;
  double cube_ = 0;
  Eigen::Vector3d corner_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d window_ = Eigen::Vector3d::Zero();  ///< its sides; 0 for periodic frames
  VoidWatch voids_;
  bool is_monolayer_ = false;
};

/// For messages.
std::string type_list(const Frame& frame);

}  // namespace pairinv
