// Keeps the particles of the wanted types, and orders them by species.

#pragma once

#include <functional>
#include <set>

#include "io/trajectories/frame_source.h"
#include "io/trajectories/trajectory.h"

namespace pairinv {

class ParticleSelection {
 public:
  /// Throws InputError if two species share a type.
  ParticleSelection(const FrameSource& file, const TrajectoryOptions& options, const Frame& first);

  /// A window may now and then lack a species, but a periodic frame must not.
  void select(Frame& frame, bool is_open);
  /// Refuses a type that no frame had.
  void require_all_types() const;

  /// Empty unless several types count as one species by default.
  [[nodiscard]] const std::string& note() const { return note_; }
  /// As in TrajectoryStatistics.
  [[nodiscard]] const std::map<std::string, double>& type_shares() const { return shares_; }

 private:
  const FrameSource& file_;
  std::vector<std::vector<std::string>> types_;  ///< by species; none stands for all
  std::set<std::string> unseen_;
  std::string first_types_;
  std::string note_;
  std::map<std::string, double> shares_;
};

/// Leaves out the other particles of a frame whose particles are ordered by species.
void keep_inside(Frame& frame, const std::function<bool(const Eigen::Vector3d&)>& is_inside);

}  // namespace pairinv
