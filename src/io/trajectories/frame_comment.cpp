#include "io/trajectories/frame_comment.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "core/geometry.h"
#include "io/text.h"
#include "io/trajectories/frame_units.h"
#include "io/unit_names.h"

namespace pairinv {
namespace {

using Tokens = std::span<const std::string_view>;
using Keywords = std::initializer_list<std::string_view>;

bool starts_with_one(Tokens tokens, Keywords keywords) {
  return !tokens.empty() && std::ranges::count(keywords, tokens.front()) > 0;
}

/// The unit that the tokens begin with, if any.
std::string leading_unit(Tokens tokens) {
  while (starts_with_one(tokens, {"are", "in", "of"})) tokens = tokens.subspan(1);
  if (starts_with_one(tokens, {"atomic_unit", "atomic", "au", "a.u."})) return "bohr";
  return tokens.empty() ? "" : length_unit_named(std::string(tokens.front())).value_or("");
}

/// From the sides, and the angles opposite to them in degrees.
Eigen::Matrix3d cell_of_angles(const Eigen::Vector3d& sides, const Eigen::Vector3d& angles) {
  // As sines, so that a right angle gives exactly 0.
  const Eigen::Array3d cosines = ((90 - angles.array()) * pi / 180).sin();
  const double sine = std::sqrt(1 - square(cosines[2]));
  const double y = (cosines[0] - cosines[1] * cosines[2]) / sine;
  Eigen::Matrix3d directions;
  directions << 1, cosines[2], cosines[1],  //
      0, sine, y,                           //
      0, 0, std::sqrt(1 - square(cosines[1]) - square(y));
  return directions * sides.asDiagonal();
}

/// From the tokens after the keyword, of which it takes the cell's. 0 if they are no cell.
Eigen::Matrix3d leading_cell(Tokens& tokens) {
  // In i-PI's matrix H the vectors are columns.
  const bool has_columns = starts_with_one(tokens, {"h"});
  if (starts_with_one(tokens, {"abcabc", "h", "genh", "size", "length", "lengths"}))
    tokens = tokens.subspan(1);
  std::vector<double> numbers;
  for (; !tokens.empty(); tokens = tokens.subspan(1)) {
    const std::optional<double> number = parse_number(tokens.front());
    if (!number) break;
    numbers.push_back(*number);
  }
  using Triple = Eigen::Map<const Eigen::Vector3d>;
  Eigen::Matrix3d cell = Eigen::Matrix3d::Zero();
  if (numbers.size() == 9) cell = Eigen::Map<const Eigen::Matrix3d>(numbers.data());
  if (has_columns) cell.transposeInPlace();
  // One number may count the boxes, and six that are not all positive are bounds.
  if (numbers.size() == 3) cell = Triple(numbers.data()).asDiagonal();
  if (numbers.size() == 6 && std::ranges::min(numbers) > 0)
    cell = cell_of_angles(Triple(numbers.data()), Triple(numbers.data() + 3));
  constexpr double longest_side = 1e30;
  return cell.norm() < longest_side ? cell : Eigen::Matrix3d::Zero();
}

}  // namespace

FrameComment read_comment(std::string_view comment) {
  std::string text = lower_case(comment);
  std::ranges::replace_if(
      text,
      [](char sign) {
        return std::string_view("=:,;()[]{}\"'#\n").find(sign) != std::string::npos;
      },
      ' ');
  std::vector<std::string_view> words;
  split_words(text, words);
  FrameComment stated;
  std::string cell_unit;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const Tokens here = Tokens(words).subspan(i);
    Tokens rest = here.subspan(1);
    if (starts_with_one(here, {"cell", "box", "boxsize", "box_size"})) {
      if (const Eigen::Matrix3d cell = leading_cell(rest); !cell.isZero(0)) stated.cell = cell;
      if (cell_unit.empty()) cell_unit = leading_unit(rest);
    } else if (stated.unit.empty() &&
               starts_with_one(here, {"unit", "units", "length_unit", "length_units", "lengths",
                                      "positions", "coordinates", "x_centroid"}) &&
               !(i > 0 && starts_with_one(Tokens(words).subspan(i - 1), {"energy", "time"}))) {
      stated.unit = leading_unit(rest);
    }
  }
  if (stated.unit.empty()) stated.unit = cell_unit;
  if (!cell_unit.empty()) stated.cell *= length_ratio(cell_unit, stated.unit);
  return stated;
}

}  // namespace pairinv
