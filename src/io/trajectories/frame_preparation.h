// Turns the frames of a file into those that are measured, or refuses them.

#pragma once

#include "io/trajectories/bead_mapping.h"
#include "io/trajectories/particle_selection.h"
#include "measure/pixel_grid.h"

namespace pairinv {

class FramePreparation {
 public:
  FramePreparation(const FrameSource& file, const TrajectoryOptions& options, const Frame& first);

  /// Keeps the wanted particles, in the wanted unit, and in a periodic box or an open window.
  void prepare(Frame& frame);

  [[nodiscard]] int dimension() const { return dimension_; }
  [[nodiscard]] const FrameScale& scale() const { return scale_; }
  /// Of the prepared frames; empty if unknown.
  [[nodiscard]] std::string unit() const {
    return options_.wanted_unit.empty() ? scale_.unit : options_.wanted_unit;
  }
  [[nodiscard]] const ParticleSelection& selection() const { return selection_; }
  [[nodiscard]] const std::optional<BeadMapping>& beads() const { return beads_; }
  [[nodiscard]] const PixelGrid& grid() const { return grid_; }
  /// Whether the box is that of the options or of the density, and not the file's.
  [[nodiscard]] bool supplies_box() const { return supplies_box_; }
  /// What was assumed or changed.
  [[nodiscard]] std::vector<std::string> notes() const;

 private:
  [[nodiscard]] int choose_dimension(const Frame& first) const;
  [[nodiscard]] FrameScale choose_scale() const;
  [[nodiscard]] Frame scaled(Frame frame) const;
  void choose_window();
  void supply_box(Frame& frame);
  void require_periodic_cell(const Frame& frame) const;

  const FrameSource& file_;
  const TrajectoryOptions& options_;
  int dimension_;
  FrameScale scale_;
  ParticleSelection selection_;
  PixelGrid grid_;
  std::optional<BeadMapping> beads_;
  bool supplies_box_ = false;
  double cube_ = 0;  ///< the side that the density gave, if it did
  Eigen::Vector3d corner_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d window_ = Eigen::Vector3d::Zero();  ///< its sides; 0 for periodic frames
};

}  // namespace pairinv
