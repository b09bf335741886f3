#include "io/trajectories/frame_preparation.h"

#include <fmt/ranges.h>
#include <Eigen/LU>

#include "io/trajectories/frame_units.h"
#include "measure/bulk/layers.h"

namespace pairinv {
namespace {

bool is_flat(const Frame& frame, int axis) {
  return std::ranges::all_of(frame.positions, [&](const Eigen::Vector3d& position) {
    return position[axis] == frame.positions.front()[axis];
  });
}

Frame selected(ParticleSelection selection, Frame frame) {
  selection.select(frame, true);
  return frame;
}

/// The atoms of molecules lie closer than their sites, which are what the bins are for.
double grid_bin_width(const TrajectoryOptions& options) {
  if (options.grids.bin_width > 0 || !options.molecules) return options.grids.bin_width;
  return usual_frame_bin_width(std::pow(options.density, -1.0 / options.dimension));
}

}  // namespace

FramePreparation::FramePreparation(const FrameSource& file, const TrajectoryOptions& options,
                                   const Frame& first)
    : file_(file),
      options_(options),
      dimension_(choose_dimension(first)),
      scale_(choose_scale()),
      selection_(file, options, first),
      grid_(scaled(selected(selection_, first)), dimension_, grid_bin_width(options)) {
  choose_window();
  if (!options.molecules) return;
  if (window_[0] > 0)
    file.fail(
        "molecules are measured in a periodic box only; give no `window`, and a `box` if the file "
        "has none");
  beads_.emplace(file, *options.molecules, first);
}

int FramePreparation::choose_dimension(const Frame& first) const {
  const int found = !is_flat(first, 2) ? 3 : is_flat(first, 1) ? 1 : 2;
  if (options_.dimension > found)
    file_.fail(fmt::format("every particle has the same {}; set the dimension to {}", "xyz"[found],
                           found));
  return options_.dimension > 0 ? options_.dimension : found;
}

FrameScale FramePreparation::choose_scale() const {
  FrameScale scale;
  const std::string& wanted = options_.wanted_unit;
  if (const std::vector<double>& pixel = options_.pixel_size; !pixel.empty()) {
    if (pixel.size() > 3 || (pixel.size() > 1 && std::ssize(pixel) < dimension_))
      file_.fail(
          fmt::format("`pixel_size` needs one length, or one for each of {} axes", dimension_));
    scale.factors.setConstant(pixel[0]);
    std::ranges::copy(pixel, scale.factors.begin());
    return scale;
  }
  if (file_.is_in_pixels && !wanted.empty() && options_.file_unit.empty())
    file_.fail(
        fmt::format("its header says that it is in pixels; give `pixel_size`, in {}", wanted));
  // DCD has no unit. Most programs write angstroms, but LAMMPS and HOOMD their own.
  const bool is_convention = file_.format == TrajectoryFormat::dcd;
  scale.unit = options_.file_unit;
  if (scale.unit.empty() && !(is_convention && wanted.empty())) scale.unit = file_.length_unit;
  scale.is_stated = !scale.unit.empty() && scale.unit == file_.length_unit && !is_convention;
  if (scale.unit.empty()) scale.unit = wanted;
  if (!wanted.empty()) scale.factors.setConstant(length_ratio(scale.unit, wanted));
  return scale;
}

Frame FramePreparation::scaled(Frame frame) const {
  for (Eigen::Vector3d& position : frame.positions) position.array() *= scale_.factors.array();
  frame.cell = scale_.factors.asDiagonal() * frame.cell;
  return frame;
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
    const double factor = scale_.factors[axis];
    const double span = factor * (file_.bounds[1][axis] - file_.bounds[0][axis]);
    const double margin = std::max(span / std::max(static_cast<double>(file_.rows - 1), 1.0),
                                   grid_.steps()[axis] / 2);
    corner_[axis] = ends.empty() ? factor * file_.bounds[0][axis] - margin : ends[2 * axis];
    window_[axis] = ends.empty() ? span + 2 * margin : ends[2 * axis + 1] - ends[2 * axis];
    if (!(window_[axis] > 0 && std::isfinite(window_[axis])))
      file_.fail(
          fmt::format("the window has no width along {}; give its lower end first", "xyz"[axis]));
  }
}

void FramePreparation::prepare(Frame& frame) {
  const bool is_open = window_[0] > 0;
  if (!beads_) selection_.select(frame, is_open);
  frame = scaled(std::move(frame));
  grid_.spread(frame);
  if (!is_open) {
    supply_box(frame);
    require_periodic_cell(frame);
    // Folding would hide that a box which is only assumed does not fit.
    if (beads_) frame = beads_->sites_of(frame, dimension_, !supplies_box_);
    return;
  }
  for (Eigen::Vector3d& position : frame.positions) position -= corner_;
  keep_inside(frame, [&](const Eigen::Vector3d& at) {
    return (at.array() >= 0 && at.array() < window_.array()).head(dimension_).all();
  });
  frame.window = window_;
  frame.cell = 2 * window_.asDiagonal();
  frame.is_periodic.fill(false);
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
  // ASE writes pbc="F F F" wherever it knows no cell, so the user may know better.
  if (sides.empty() && !frame.is_periodic[0])
    file_.fail(
        "this file gives no box, and says that it is not periodic. If it is, give its sides as "
        "`box`; if not, give a `window` inside the bulk");
  if (!sides.empty()) frame.is_periodic.fill(true);
  if (sides.empty() && options_.density == 0)
    file_.fail("this file gives no box; add its sides, as in --box 6,6,6");
  const std::size_t particles = beads_ ? beads_->sites() : frame.positions.size();
  if (sides.empty() && cube_ == 0)
    cube_ = std::pow(static_cast<double>(particles) / options_.density, 1.0 / dimension_);
  if (sides.empty()) given.diagonal().head(dimension_).setConstant(cube_);
  frame.cell = given;
  supplies_box_ = true;
}

void FramePreparation::require_periodic_cell(const Frame& frame) const {
  const auto refuse = [&](const std::string& cause) {
    LayerWatch plane(2);
    if (dimension_ == 3 && frame.is_periodic[0] && frame.is_periodic[1]) plane.add(frame);
    file_.fail(plane.is_thin(2)
                   ? cause + ". The particles form one layer, so set the dimension to 2"
                   : cause);
  };
  const auto edges = frame.cell.topLeftCorner(dimension_, dimension_);
  Eigen::Matrix3d cell = Eigen::Matrix3d::Identity();
  cell.topLeftCorner(dimension_, dimension_) = edges;
  constexpr double flattest_cell = 1e-6;
  if (!(std::abs(cell.determinant()) > flattest_cell * std::pow(edges.norm(), dimension_)))
    refuse("the box of this frame has no volume");
  for (int axis = 0; axis < dimension_; ++axis) {
    if (!frame.is_periodic.at(axis))
      refuse(fmt::format(
          "the box is not periodic along {}; g2 and S need a periodic bulk system, or a `window` "
          "inside the bulk",
          "xyz"[axis]));
  }
}

std::vector<std::string> FramePreparation::notes() const {
  std::vector<std::string> notes = beads_ ? beads_->notes() : std::vector<std::string>();
  if (!beads_ && !selection_.note().empty()) notes.push_back(selection_.note());
  const std::string& own = file_.length_unit;
  if (!own.empty() && own != scale_.unit && file_.format != TrajectoryFormat::dcd) {
    notes.push_back(fmt::format("it says that its lengths are in {}, but `{}` was used", own,
                                options_.pixel_size.empty() ? "unit" : "pixel_size"));
  } else if (scale_.is_stated && scale_.factors[0] != 1) {
    notes.push_back("its lengths were converted from " + own);
  }
  if (cube_ > 0)
    notes.push_back(fmt::format(
        "it gives no box, so that was taken to be the cube of this density, of side {:.8g}; `box` "
        "sets another",
        cube_));
  if (grid_.error() > 0)
    notes.push_back(fmt::format(
        "the positions are whole pixels or are rounded, in steps of {:.4g}. Each was drawn anew "
        "within its step, so any `bin_width` suits; that smooths g2 as a `position_error` of "
        "{:.2g}",
        fmt::join(to_std(grid_.steps().head(dimension_)), ", "), grid_.error()));
  if (window_[0] == 0) return notes;
  std::vector<std::string> sides;
  sides.reserve(dimension_);
  for (int axis = 0; axis < dimension_; ++axis)
    sides.push_back(fmt::format("[{:.6g}, {:.6g}]", corner_[axis], corner_[axis] + window_[axis]));
  notes.push_back(fmt::format(
      "g2 is corrected for the edges of the open window [{}]{}", fmt::join(sides, ", "),
      options_.window.empty() ? ", which the coordinates span; `window` sets another" : ""));
  return notes;
}

}  // namespace pairinv
