// What a comment states, as i-PI's "CELL(abcABC): 9 9 9 90 90 90 positions{angstrom}" does, or
// "box = 9 9 9, units = nm". A number or a unit without its keyword states nothing.

#pragma once

#include <Eigen/Core>
#include <string>
#include <string_view>

namespace pairinv {

struct FrameComment {
  Eigen::Matrix3d cell = Eigen::Matrix3d::Zero();  ///< in the unit of the positions; 0 if none
  std::string unit;                                ///< of the positions; empty if none
};

FrameComment read_comment(std::string_view comment);

}  // namespace pairinv
