// One configuration of a trajectory, in a periodic cell of any shape or in an open window.

#pragma once

#include <Eigen/Core>
#include <array>
#include <string>
#include <vector>

namespace pairinv {

/// Tells one particle or molecule from the others. Whole numbers of a file keep their order.
using Label = std::size_t;
inline constexpr Label no_label = 0;

struct Frame {
  Eigen::Matrix3d cell = Eigen::Matrix3d::Zero();  ///< a column a cell vector
  std::vector<Eigen::Vector3d> positions;          ///< wrapped or not
  std::vector<std::string> types;                  ///< by particle; empty if the file has none
  /// Once the particles are ordered by species: the first of each species but the first.
  std::vector<int> species_starts{};
  std::vector<std::string> elements{};  ///< a second name, if the file has one beside the type
  std::array<bool, 3> is_periodic{true, true, true};
  /// The sides of an open window, whose corner is the origin; or 0. Its cell is then twice as wide,
  /// so that no particle has an image nearby.
  Eigen::Vector3d window = Eigen::Vector3d::Zero();
  std::vector<Label> ids{};        ///< by particle; empty if their order is all that names them
  std::vector<Label> molecules{};  ///< by particle; empty if the file has none
  std::vector<double> masses{};    ///< the same

  [[nodiscard]] bool is_open() const { return window[0] > 0; }
};

}  // namespace pairinv
