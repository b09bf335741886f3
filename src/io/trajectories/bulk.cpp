#include "io/trajectories/bulk.h"

#include <fmt/ranges.h>
#include <cmath>

#include "io/trajectories/frame_units.h"

namespace pairinv {
namespace {

/// A density that changes by less adds about 10⁻⁴ to g₂.
constexpr double least_density_change = 0.03;
/// The variance of a density that swings by three quarters of its mean. Even in 2D, a critical
/// fluid stays below it.
constexpr double two_phase_variance = 0.28;
/// Errors that are larger along one axis can deform the core by more than the first share, but
/// not by the second.
constexpr double least_stretch = 0.03;
constexpr double wrong_scale_stretch = 0.1;
/// Coordinates in a cell fall short of it, or stray beyond it, by up to this share.
constexpr double span_tolerance = 0.05;

}  // namespace

BulkCheck::BulkCheck(const FramePreparation& preparation, const TrajectoryOptions& options,
                     const Frame& first)
    : preparation_(preparation),
      options_(options),
      dimension_(preparation.dimension()),
      is_open_(first.is_open()),
      sides_(first.cell.colwise().norm()),
      search_(dimension_, first),
      layers_(dimension_),
      cell_(dimension_),
      profile_(dimension_, first),
      molecules_(first, search_(first)),
      isotropy_(dimension_) {}

void BulkCheck::add(const Frame& frame) {
  const NearPairs near = search_(frame);
  layers_.add(frame);
  if (!is_open_) cell_.add(frame, near);
  profile_.add(frame);
  molecules_.add(frame, near, dimension_);
  if (!options_.grids.maps) isotropy_.add(frame, near);
  history_.add(frame, near, dimension_);
}

std::optional<Finding> BulkCheck::layer_finding() const {
  int filled = 0;
  for (int axis = 0; axis < 3; ++axis) filled += layers_.is_thin(axis) ? 0 : 1;
  for (int axis = 2; axis >= 0; --axis) {
    if (axis >= dimension_ && !layers_.is_thin(axis))
      return Finding{
          fmt::format("the particles spread {:.2g} spacings along {}, so they are no {}; "
                      "set the dimension to {}",
                      layers_.thickness(axis), "xyz"[axis],
                      dimension_ == 2 ? "monolayer" : "single row", axis + 1),
          true};
    if (axis < dimension_ && layers_.is_thin(axis) && axis < filled)
      return Finding{fmt::format("the particles form one layer across {}; exchange the columns so "
                                 "that this axis comes last, and set the dimension to {}",
                                 "xyz"[axis], filled),
                     true};
  }
  if (filled == dimension_) return std::nullopt;
  return Finding{fmt::format("the particles form one {}, so set the dimension to {}",
                             filled == 2 ? "layer" : "row", std::max(filled, 1)),
                 true};
}

std::string BulkCheck::cell_remedy() const {
  const Vector spans = cell_.spans().head(dimension_);
  const std::string sizes =
      fmt::format("The coordinates span {:.5g}, and the box is {:.5g}",
                  fmt::join(to_std(spans.cwiseProduct(sides_.head(dimension_))), " by "),
                  fmt::join(to_std(sides_.head(dimension_)), " by "));
  if (!preparation_.supplies_box())
    return sizes + "; mend the box in the file, or give a `window` inside the bulk";
  const std::optional<std::string> unit = unit_that_scales(
      preparation_.scale(), std::pow(spans.prod(), -1.0 / dimension_), span_tolerance);
  if (unit)
    return fmt::format("{}; they fit with `unit: {}`, or else give its sides as `box`", sizes,
                       *unit);
  return fmt::format(
      "{}. If the frames are periodic, check {}give its sides as `box`; if not, give a `window` "
      "inside the bulk",
      sizes, options_.wanted_unit.empty() ? "their unit, and " : "their `unit`, and ");
}

std::optional<Finding> BulkCheck::shape_finding() const {
  if (std::optional<Finding> layer = layer_finding()) return layer;
  const bool is_assumed = preparation_.supplies_box();
  const std::optional<int> empty = profile_.empty_axis();
  if (empty && !is_assumed)
    return Finding{
        fmt::format("a layer of the {} across {} stays empty: a slab, a drop or a wall is no bulk "
                    "fluid; give a `window` inside the bulk",
                    is_open_ ? "window" : "box", "xyz"[*empty]),
        true};
  if (is_open_) return std::nullopt;
  if (cell_.has_overlaps() || (is_assumed && cell_.is_scrambled()))
    return Finding{
        "the frames are not periodic in this box: particles overlap the images of others. " +
            cell_remedy(),
        true};
  if (empty || cell_.has_gap())
    return Finding{"the frames do not fill this box: a layer of it stays empty. " + cell_remedy(),
                   true};
  return std::nullopt;
}

std::optional<Finding> BulkCheck::profile_finding() const {
  const DensityProfile::Unevenness uneven = profile_.unevenness();
  if (uneven.change < least_density_change) return std::nullopt;
  const std::vector<std::string> names =
      options_.molecules ? options_.molecules->channels.species : options_.species_names();
  return Finding{fmt::format("the density changes by {:.0f} % across the {} along {}{}, and these "
                             "frames do not average that out; g2 assumes one even density, so give "
                             "a {}`window` in which it is even, or a longer trajectory",
                             100 * uneven.change, is_open_ ? "window" : "box", "xyz"[uneven.axis],
                             names.empty() ? "" : " for the species " + names[uneven.species],
                             is_open_ ? "smaller " : ""),
                 uneven.variance > two_phase_variance};
}

std::optional<Finding> BulkCheck::molecule_finding() const {
  if (molecules_.has_copies())
    return Finding{"many particles share their position with another; list each only once", true};
  if (options_.molecules) return std::nullopt;
  const MoleculeWatch::Census census = molecules_.numbered();
  if (census.molecules == 0 && !molecules_.has_bonds()) return std::nullopt;
  const std::string seen =
      census.molecules > 0
          ? fmt::format("the particles form {} molecules of {}{} sites", census.molecules,
                        census.largest > 2 ? "up to " : "", census.largest)
          : "neighbours turn about each other but never part, so they are bonded in molecules";
  // Whoever measures several types may want the structure of the sites. An inversion has a density.
  return Finding{seen +
                     ". Their bonds would be fitted as a pair potential; describe them in "
                     "`system.molecules`, choose one site of each molecule with `type`, or write "
                     "the molecules' centres",
                 options_.named_types() < 2 || options_.density > 0};
}

std::optional<Finding> BulkCheck::isotropy_finding() const {
  const std::optional<Eigen::Vector3d> found = isotropy_.stretches();
  if (!found) return std::nullopt;
  const Vector stretches = found->head(dimension_);
  Index shortest = 0;
  Index longest = 0;
  const double ratio = stretches.maxCoeff(&shortest) / stretches.minCoeff(&longest);
  if (ratio < 1 + least_stretch) return std::nullopt;
  const std::string seen =
      fmt::format("the particles stay {:.0f} % further apart along {} than along {}",
                  100 * (ratio - 1), "xyz"[longest], "xyz"[shortest]);
  if (!is_open_ && options_.pixel_size.empty())
    return Finding{fmt::format(
        "{}, which no radial potential does; {}", seen,
        options_.density > 0 ? "set `anisotropy: true`" : "--anisotropic resolves the directions")};
  const Vector pixels = stretches.cwiseProduct(preparation_.scale().factors.head(dimension_));
  return Finding{
      fmt::format("{}. If they are round, the axes have different scales, as when the z step of a "
                  "stack is not the size of a pixel; give `pixel_size` for each axis, about "
                  "[{:.3g}] by these frames",
                  seen, fmt::join(to_std(pixels), ", ")),
      ratio > 1 + wrong_scale_stretch};
}

std::optional<Finding> BulkCheck::drift_finding() const {
  const std::optional<double> density = history_.density_drift();
  const std::optional<double> structure = history_.structure_drift();
  if (!density && !structure) return std::nullopt;
  return Finding{fmt::format(
      "{} from the first frame to the last, so they show no one state; `skip` leaves out a start",
      density ? fmt::format("the density drifts by {:+.0f} %", 100 * *density)
              : fmt::format("g2 drifts by {:+.2g}", structure.value_or(0)))};
}

std::vector<Finding> BulkCheck::findings(bool has_bragg_peak) const {
  // In a wrong cell, all else is a consequence.
  if (const std::optional<Finding> shape = shape_finding()) return {*shape};
  std::vector<Finding> all;
  for (const std::optional<Finding>& finding :
       {molecule_finding(), profile_finding(), isotropy_finding(), drift_finding()}) {
    if (finding) all.push_back(*finding);
  }
  if (has_bragg_peak || preparation_.grid().is_lattice())
    all.push_back(
        {"the particles sit on a lattice, or on pixels as wide as they are, and only a fluid can "
         "be inverted"});
  return all;
}

std::vector<std::string> BulkCheck::notes() const {
  std::vector<std::string> notes;
  for (int axis = dimension_; axis < 3; ++axis) {
    if (layers_.thickness(axis) > 0)
      notes.push_back(fmt::format("{} varies by {:.2g} spacings rms, and was left out", "xyz"[axis],
                                  layers_.thickness(axis)));
  }
  return notes;
}

}  // namespace pairinv
