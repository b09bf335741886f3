#include "posterior/channel_grid.h"

#include <algorithm>
#include <cmath>

#include "model/ewald.h"
#include "model/term.h"

namespace pairinv {
namespace {

/// In structure lengths. Moving a hard core so far changes g₂ about as much as 1 kT does.
constexpr double core_step = 0.05;
/// v is fully visible where g₂ is above the first, and never less than the second: the noise of
/// ln g₂ grows as 1 / √g₂.
constexpr double fully_visible_g2 = 0.5;
constexpr double least_visibility = 0.01;
/// Within this many structure lengths of the origin there are few pairs, whatever g₂ is.
constexpr double cramped_radius = 0.25;

Index first_cell(const ChannelView& view) {
  Index cell = 0;
  while (view.reference->edges[cell + 1] <= view.part().contact() * (1 + rounding_margin)) ++cell;
  return cell;
}

/// The bins of the first experiment, continued to hold those of all.
Axis common_axis(std::span<const ChannelView> views) {
  const Distribution& lead = views.front().distribution();
  Axis axis = lead.axis;
  const Interval domain = domain_of(lead.coordinate);
  for (const ChannelView& view :
       views.subspan(lead.coordinate == Coordinate::dihedral ? views.size() : 1)) {
    const Axis& own = view.distribution().axis;
    for (; axis.centre(-1) > std::max(own.first, domain.from); ++axis.bins)
      axis.first -= axis.width;
    while (axis.centre(axis.bins) < std::min(own.first + own.bins * own.width, domain.to))
      ++axis.bins;
  }
  return axis;
}

/// At the radii, over its peak.
Vector relative_density(const ChannelView& view, const Vector& radii) {
  const Distribution& own = view.distribution();
  return radii.unaryExpr([&](double x) { return own.level_at(x); }) / own.level.maxCoeff();
}

}  // namespace

const ChannelView& innermost(std::span<const ChannelView> views) {
  return *std::ranges::min_element(views, {},
                                   [](const ChannelView& view) { return view.part().contact(); });
}

ChannelGrid::ChannelGrid(std::span<const ChannelView> views, double thermal_energy,
                         double largest_cutoff)
    : length_(innermost(views).part().length()),
      thermal_energy_(thermal_energy),
      largest_cutoff_(largest_cutoff),
      amplitude_unit_(thermal_energy) {
  const ChannelView& lead = innermost(views);
  const Vector& centres = lead.reference->centres();
  const Index first = first_cell(lead);
  Index end = first + 1;
  while (end < centres.size() && centres[end] < largest_cutoff) ++end;
  edges_ = to_vector(lead.reference->edges).segment(first, end - first + 1);
  radii_ = centres.segment(first, end - first);

  visibility_ = Vector::Zero(size());
  for (const ChannelView& view : views) visibility_ = visibility_.cwiseMax(visibility(view));
  tail_shape_ = Vector::Zero(nodes());
  if (lead.part().hyperuniform()) {
    const LongRangeTail tail(lead.reference->state.dimension, lead.part().tail.alpha);
    amplitude_unit_ *= std::pow(length_, tail.decay_power());
    tail_shape_ = radii_.unaryExpr([&](double r) { return tail.value(r / length_); });
  }
}

ChannelGrid::ChannelGrid(std::span<const ChannelView> views, double thermal_energy)
    : thermal_energy_(thermal_energy),
      amplitude_unit_(thermal_energy),
      is_periodic_(views.front().distribution().coordinate == Coordinate::dihedral) {
  const Axis axis = common_axis(views);
  radii_ = axis.centres();
  edges_ = Vector::LinSpaced(axis.bins + 1, axis.first, axis.first + axis.bins * axis.width);
  tail_shape_ = shares_ = Vector::Zero(nodes());
  visibility_ = Vector::Zero(size());
  for (const ChannelView& view : views) {
    visibility_ = visibility_.cwiseMax(visibility(view));
    shares_ += relative_density(view, radii_);
  }
  shares_ /= shares_.sum();
  length_ = std::sqrt(shares_.dot(centred(radii_).col(0).head(nodes()).cwiseAbs2()));
}

Matrix ChannelGrid::centred(const Matrix& values) const {
  Matrix profiles = Matrix::Zero(size(), values.cols());
  for (Index j = 0; j < values.cols(); ++j)
    profiles.col(j).head(nodes()) = values.col(j).array() - shares_.dot(values.col(j));
  return profiles;
}

Matrix ChannelGrid::onto(const Vector& arguments) const {
  Matrix weights = Matrix::Zero(arguments.size(), size());
  const auto node = [&](Index i) {
    return is_periodic_ ? (i % nodes() + nodes()) % nodes() : std::clamp<Index>(i, 0, nodes() - 1);
  };
  for (Index i = 0; i < arguments.size(); ++i) {
    const double place = (arguments[i] - radii_[0]) / (radii_[1] - radii_[0]);
    const auto left = static_cast<Index>(std::floor(place));
    weights(i, node(left)) += 1 - (place - std::floor(place));
    weights(i, node(left + 1)) += place - std::floor(place);
  }
  return weights;
}

double ChannelGrid::diameter() const {
  constexpr double least_diameter = 0.8;
  Index rise = 0;
  visibility_.head(nodes()).maxCoeff(&rise);
  return std::max(edges_[rise], least_diameter * length_);
}

double ChannelGrid::core_unit() const { return core_step * length_; }

Vector ChannelGrid::visibility(const ChannelView& view) const {
  const ReferenceStructure& reference = *view.reference;
  const Eigen::ArrayXd room =
      (radii_.array() / (cramped_radius * length_)).pow(reference.state.dimension - 1).min(1);
  const Eigen::ArrayXd density =
      view.is_bonded()
          ? Eigen::ArrayXd(relative_density(view, radii_))
          : room * from_cells(view, reference.g2.col(reference.channels.radial_of(view.channel)))
                       .array();
  Vector seen = Vector::Constant(size(), thermal_energy_ / reference.state.thermal_energy);
  seen.head(nodes()).array() *= (density / fully_visible_g2).sqrt().max(least_visibility).min(1);
  seen[core_index()] = 1;
  return seen;
}

Vector ChannelGrid::of(const Term& term, double cutoff, bool shift) const {
  if (is_bonded()) {
    const Coordinate coordinate = is_periodic_ ? Coordinate::dihedral : Coordinate::bond;
    return centred(radii_.unaryExpr(bonded_function(coordinate, {{term}, infinity, false})) /
                   thermal_energy_);
  }
  Vector profile = Vector::Zero(size());
  if (term.form == Form::hard_core) {
    profile[core_index()] = term["sigma"].value / core_unit();
  } else if (term.form == Form::long_range) {
    profile[amplitude_index()] = term["epsilon"].value * charge_product(term) / amplitude_unit_;
  } else {
    const RadialFunction function = term_function(term);
    const double offset = shift ? function(cutoff) : 0;
    for (Index i = 0; i < nodes() && radii_[i] <= cutoff; ++i) {
      // A step counts by the share of the cell inside it, so that a fit can move it.
      const double value =
          term.form == Form::step
              ? term["epsilon"].value *
                    std::clamp((term["sigma"].value - edges_[i]) / (edges_[i + 1] - edges_[i]), 0.0,
                               1.0)
              : function(radii_[i]);
      profile[i] = (value - offset) / thermal_energy_;
    }
  }
  return profile;
}

Vector ChannelGrid::of(const Potential& potential) const {
  Vector profile = Vector::Zero(size());
  for (const Term& term : potential.terms) profile += of(term, potential.cutoff, potential.shift);
  return profile;
}

Matrix ChannelGrid::onto_cells(const ChannelView& view) const {
  const ReferenceStructure& reference = *view.reference;
  const Vector& r = reference.centres();
  const Index first = first_cell(view);
  Matrix changes = Matrix::Zero(r.size(), size());
  for (Index cell = first; cell < r.size() && r[cell] < edges_[nodes()]; ++cell) {
    const Index above = std::ranges::lower_bound(radii_, r[cell]) - radii_.begin();
    const Index right = std::min(above, nodes() - 1);
    const Index left = std::max<Index>(above - 1, 0);
    const double share =
        left == right ? 1 : (r[cell] - radii_[left]) / (radii_[right] - radii_[left]);
    changes(cell, left) += 1 - share;
    changes(cell, right) += share;
  }
  if (view.part().hyperuniform()) {
    const LongRangeTail tail(reference.state.dimension, view.part().tail.alpha);
    const auto value = [&](double at) { return tail.value(at / length_); };
    changes.col(amplitude_index()) = r.unaryExpr(value).array() - value(r[r.size() - 1]);
  }
  changes *= thermal_energy_ / reference.state.thermal_energy;
  // A core that grows by δ empties the part δ/width of the contact cell, at any temperature.
  changes(first, core_index()) =
      core_unit() / (reference.edges[first + 1] - reference.edges[first]);
  return changes;
}

Vector ChannelGrid::from_cells(const ChannelView& view, const Vector& cells) const {
  const std::vector<double> centres = to_std(view.reference->centres());
  const std::vector<double> values = to_std(cells);
  return radii_.unaryExpr([&](double r) { return interpolate_linearly(centres, values, r); });
}

double ChannelGrid::extent(const Vector& change) const {
  return change.cwiseProduct(visibility_).cwiseAbs().maxCoeff();
}

}  // namespace pairinv
