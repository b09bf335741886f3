// Data in memory, by the names that an input gives them in place of files.

#pragma once

#include "pairinv/input.h"

namespace pairinv {

struct Arrays {
  std::map<std::string, std::string> tables{};  ///< as text
  std::map<std::string, Input::Frames> trajectories{};
};

}  // namespace pairinv
