// What to measure. The members are the options of `pairinv measure`, which docs/trajectories.md
// explains.

#pragma once

#include "pairinv/input.h"

namespace pairinv {

struct Measurement {
  std::vector<std::string> files{};  ///< or wildcards
  Input::Frames frames{};            ///< in their place
  std::filesystem::path topology{};

  std::optional<int> dimension{};
  std::vector<std::string> type{};
  /// Of a mixture: the name of a species, and one of its types.
  std::vector<std::pair<std::string, std::string>> species{};
  std::vector<double> box{};
  std::vector<double> pixel_size{};
  std::vector<double> window{};
  long skip = 0;
  long stride = 1;
  bool diagnose = true;

  bool anisotropic = false;
  bool higher_order = false;
  std::optional<double> bin_width{};
  std::optional<double> r_max{};
  std::optional<double> shell_width{};
  std::optional<double> k_max{};
  std::optional<double> neighbour_distance{};
};

}  // namespace pairinv
