#include "io/trajectories/frame_preparation.h"

#include <fmt/ranges.h>
#include <Eigen/LU>
#include <set>
#include <utility>

#include "io/units.h"

namespace pairinv {
namespace {

bool is_flat(const Frame& frame, int axis) {
  return std::ranges::all_of(frame.positions, [&](const Eigen::Vector3d& position) {
    return position[axis] == frame.positions.front()[axis];
  });
}

}  // namespace

std::string type_list(const Frame& frame) {
  const auto list = [](const std::vector<std::string>& names) {
    return printable(fmt::format("{}", fmt::join(std::set(names.begin(), names.end()), ", ")), 100);
  };
  if (frame.types.empty()) return "none (a binary file takes them from a `topology`)";
  return list(frame.types) + (frame.elements.empty() ? "" : "; or " + list(frame.elements));
}

FramePreparation::FramePreparation(const FrameSource& file, const TrajectoryOptions& options,
                                   const Frame& first)
    : file_(file), options_(options) {
  // DCD has no unit. Most programs write angstroms, but LAMMPS and HOOMD their own.
  const bool is_convention = file.format == TrajectoryFormat::dcd && options.wanted_unit.empty();
  unit_ = options.file_unit.empty() && !is_convention ? file.length_unit : options.file_unit;
  if (!unit_.empty() && !options.wanted_unit.empty())
    stretch_ = length_units().at(unit_) / length_units().at(options.wanted_unit);
  if (options.pixel_size > 0) {
    stretch_ = options.pixel_size;
    unit_.clear();
  }
  const int found = !is_flat(first, 2) ? 3 : is_flat(first, 1) ? 1 : 2;
  if (options.dimension > found)
    file.fail(fmt::format("every particle has the same {}; set the dimension to {}", "xyz"[found],
                          found));
  dimension_ = options.dimension > 0 ? options.dimension : found;
  choose_window();
}

void FramePreparation::choose_window() {
  const std::vector<double>& ends = options_.window;
  if (!ends.empty() && !options_.box.empty())
    file_.fail("a `box` is periodic and a `window` is open; give one of them");
  if (!ends.empty() && std::ssize(ends) != 2 * dimension_)
    file_.fail(fmt::format("the window needs both ends along each of {} axes", dimension_));
  if (ends.empty() && (file_.format != TrajectoryFormat::table || !options_.box.empty())) return;
  for (int axis = 0; axis < dimension_; ++axis) {
    // Of n points that are spread evenly, the outermost lie 1/(n - 1) of their span from the edges.
    const double span = stretch_ * (file_.bounds[1][axis] - file_.bounds[0][axis]);
    const double margin = span / std::max(static_cast<double>(file_.rows - 1), 1.0);
    corner_[axis] = ends.empty() ? stretch_ * file_.bounds[0][axis] - margin : ends[2 * axis];
    window_[axis] = ends.empty() ? span + 2 * margin : ends[2 * axis + 1] - ends[2 * axis];
    if (!(window_[axis] > 0 && std::isfinite(window_[axis])))
      file_.fail(
          fmt::format("the window has no width along {}; give its lower end first", "xyz"[axis]));
  }
}

std::string FramePreparation::window_note() const {
  if (window_[0] == 0) return "";
  std::vector<std::string> sides;
  sides.reserve(dimension_);
  for (int axis = 0; axis < dimension_; ++axis)
    sides.push_back(fmt::format("[{:.6g}, {:.6g}]", corner_[axis], corner_[axis] + window_[axis]));
  return fmt::format(
      "g2 is corrected for the edges of the open window [{}]{}", fmt::join(sides, ", "),
      options_.window.empty() ? ", which the coordinates span; `window` sets another" : "");
}

void FramePreparation::prepare(Frame& frame) {
  select_and_scale(frame);
  if (window_[0] > 0) {
    frame.window = window_;
    frame.cell = 2 * window_.asDiagonal();
    frame.is_periodic.fill(false);
    return;
  }
  supply_box(frame);
  const Matrix cell = frame.cell.topLeftCorner(dimension_, dimension_);
  constexpr double flattest_cell = 1e-6;
  if (!(std::abs(cell.determinant()) > flattest_cell * std::pow(cell.norm(), dimension_)))
    refuse_shape(frame, "the box of this frame has no volume");
  for (int axis = 0; axis < dimension_; ++axis) {
    if (!frame.is_periodic.at(axis))
      refuse_shape(frame, fmt::format("the box is not periodic along {}; g2 and S need a "
                                      "periodic bulk system, or a `window` inside the bulk",
                                      "xyz"[axis]));
  }
  if (!options_.diagnose) return;
  if (dimension_ == 2 && layer_thickness(frame) > thickest_monolayer) {
    file_.fail(
        fmt::format("the particles spread {:.2g} spacings along z, so they are no "
                    "monolayer; set the dimension to 3. {}",
                    layer_thickness(frame), unless_meant()));
  }
  voids_.add(frame, dimension_);
  is_monolayer_ = is_monolayer(frame);
}

void FramePreparation::check_bulk() const {
  const std::optional<int> axis = voids_.empty_axis();
  if (!axis) return;
  const std::string cause =
      is_monolayer_ ? "the particles form one layer, so set the dimension to 2"
      : cube_ > 0   ? "the box is not the cube of this density, so give its sides as `box`"
                    : "a slab, a drop or a wall is no bulk fluid, and its density is not that of "
                      "the box";
  file_.fail(fmt::format("a layer of the box across {} stays empty: {}. {}", "xyz"[*axis], cause,
                         unless_meant()));
}

const char* FramePreparation::unless_meant() const {
  return options_.density > 0 ? "If it is meant so, set target.diagnose: false"
                              : "If it is meant so, add --no-diagnosis";
}

bool FramePreparation::is_monolayer(const Frame& frame) const {
  return dimension_ == 3 && frame.is_periodic[0] && frame.is_periodic[1] &&
         layer_thickness(frame) < thickest_monolayer;
}

void FramePreparation::refuse_shape(const Frame& frame, const std::string& cause) const {
  file_.fail(is_monolayer(frame)
                 ? cause + ". The particles form one layer, so set the dimension to 2"
                 : cause);
}

void FramePreparation::select_and_scale(Frame& frame) const {
  const bool is_open = window_[0] > 0;
  const auto is_inside = [&](const Eigen::Vector3d& at) {
    return !is_open || (at.array() >= 0 && at.array() < window_.array()).head(dimension_).all();
  };
  std::vector<Eigen::Vector3d> kept;
  bool is_first = true;
  for (const auto& [name, type] : options_.species.empty()
                                      ? decltype(options_.species){{"", options_.type}}
                                      : options_.species) {
    const std::size_t before = kept.size();
    if (!std::exchange(is_first, false)) frame.species_starts.push_back(static_cast<int>(before));
    const std::vector<std::string>& types =
        std::ranges::count(frame.types, type) > 0 ? frame.types : frame.elements;
    for (std::size_t i = 0; i < frame.positions.size(); ++i) {
      const Eigen::Vector3d at = stretch_ * frame.positions[i] - corner_;
      if ((type.empty() || (i < types.size() && types[i] == type)) && is_inside(at))
        kept.push_back(at);
    }
    // A window may now and then be empty.
    if (!is_open && kept.size() < before + 2) {
      file_.fail(
          fmt::format("this frame has fewer than two particles of type {}; its types are: {}",
                      printable(type, 40), type_list(frame)));
    }
  }
  frame.positions = std::move(kept);
  frame.cell *= stretch_;
}

void FramePreparation::supply_box(Frame& frame) {
  constexpr double rounding = 1e-3;
  const std::vector<double>& sides = options_.box;
  if (sides.size() > 1 && std::ssize(sides) < dimension_)
    file_.fail(fmt::format("the box needs one side for a cube, or {} sides", dimension_));
  Eigen::Matrix3d given = Eigen::Matrix3d::Zero();
  for (int axis = 0; axis < dimension_ && !sides.empty(); ++axis)
    given(axis, axis) = sides[sides.size() > 1 ? axis : 0];
  if (!frame.cell.isZero(0)) {
    if (!sides.empty() && !frame.cell.topLeftCorner(dimension_, dimension_)
                               .isApprox(given.topLeftCorner(dimension_, dimension_), rounding))
      file_.fail("this frame has a box of its own, and another one; delete the option `box`");
    return;
  }
  if (sides.empty() && options_.density == 0)
    file_.fail("this file gives no box; add its sides, as in --box 6,6,6");
  if (sides.empty() && cube_ == 0)
    cube_ =
        std::pow(static_cast<double>(frame.positions.size()) / options_.density, 1.0 / dimension_);
  if (sides.empty()) given.diagonal().head(dimension_).setConstant(cube_);
  frame.cell = given;
}

}  // namespace pairinv
