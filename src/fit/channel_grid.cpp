#include "fit/channel_grid.h"

#include <stdexcept>

#include "model/ewald.h"
#include "model/shapes.h"

namespace pairinv {

ChannelGrid::ChannelGrid(const Analysis& analysis, const StatePoint& state, double largest_cutoff)
    : length_(analysis.length()),
      thermal_energy_(state.thermal_energy),
      largest_cutoff_(largest_cutoff),
      amplitude_unit_(state.thermal_energy) {
  const Vector& centres = analysis.transform->centres();
  const double contact = std::max(analysis.short_distance.hard_core, analysis.short_distance.wall);
  while (analysis.edges[first_cell_ + 1] <= contact * (1 + 1e-9)) ++first_cell_;
  inner_radius_ = analysis.edges[first_cell_];
  Index end = first_cell_ + 1;
  while (end < centres.size() && centres[end] < largest_cutoff) ++end;
  radii_ = centres.segment(first_cell_, end - first_cell_);

  visibility_ = Vector::Ones(size());
  for (Index i = 0; i < nodes(); ++i) {
    // Close to the origin there are few pairs even where g₂ is not small.
    const double room = std::min(std::pow(4 * radii_[i] / length_, state.dimension - 1), 1.0);
    visibility_[i] = std::sqrt(std::clamp(room * analysis.g2[first_cell_ + i] / 0.5, 1e-4, 1.0));
  }
  tail_shape_ = Vector::Zero(nodes());
  if (analysis.hyperuniform()) {
    const LongRangeTail tail(state.dimension, analysis.tail.alpha);
    amplitude_unit_ *= std::pow(length_, tail.decay_power());
    tail_shape_ = radii_.unaryExpr([&](double r) { return tail.value(r / length_); });
  }
}

Vector ChannelGrid::of(const Term& term, double cutoff, bool shift) const {
  Vector profile = Vector::Zero(size());
  if (term.form == Form::hard_core) {
    profile[core_index()] = term["sigma"].value / core_unit();
  } else if (term.form == Form::long_range) {
    profile[amplitude_index()] = term["epsilon"].value / amplitude_unit_;
  } else {
    const RadialFunction function = term_function(term);
    const double offset = shift ? function(cutoff) : 0;
    for (Index i = 0; i < nodes() && radii_[i] <= cutoff; ++i) {
      profile[i] = (function(radii_[i]) - offset) / thermal_energy_;
    }
  }
  return profile;
}

Vector ChannelGrid::of(const Potential& potential) const {
  Vector profile = Vector::Zero(size());
  for (const Term& term : potential.terms) profile += of(term, potential.cutoff, potential.shift);
  return profile;
}

Goal Quadratic::goal() const {
  Matrix regular = curvature;
  for (int attempt = 0; attempt < 8; ++attempt) {
    if (const std::optional<Matrix> root = cholesky(regular)) {
      return {*root,
              *root * centre - root->transpose().triangularView<Eigen::Lower>().solve(slope)};
    }
    regular.diagonal() *=
        1 + std::pow(10, attempt - 12);  // rounding, when the scales differ widely
  }
  throw std::runtime_error("the curvature of the objective is not positive definite");
}

}  // namespace pairinv
