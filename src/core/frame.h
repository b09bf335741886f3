#pragma once

#include <Eigen/Core>
#include <array>
#include <string>
#include <vector>

namespace pairinv {

/// One configuration of a trajectory, in a periodic cell of any shape.
struct Frame {
  Eigen::Matrix3d cell = Eigen::Matrix3d::Zero();  ///< a column a cell vector
  std::vector<Eigen::Vector3d> positions;          ///< wrapped or not
  std::vector<std::string> types;                  ///< by particle; empty if the file has none
  /// Once the particles are ordered by species: the first of each species but the first.
  std::vector<int> species_starts{};
  std::vector<std::string> elements{};  ///< a second name, if the file has one beside the type
  std::array<bool, 3> is_periodic{true, true, true};
};

}  // namespace pairinv
