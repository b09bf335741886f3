#include "study/state_flaws.h"

#include <algorithm>

#include "liquid/hnc.h"

namespace pairinv {
namespace {

/// The share to which an equation of state gives the density of a sample. It is assumed once a
/// table needs a scale, because an empty core cannot tell the two apart.
constexpr double usual_density_error = 0.002;

double density_error(const Box& box) {
  if (box.experiment.channels.has_molecules()) return 0;
  if (box.experiment.density_error) return *box.experiment.density_error;
  const bool needs_scale = std::ranges::any_of(box.rows.flaws, [](const Flaw& flaw) {
    return flaw.kind == FlawKind::scale && flaw.expectation == Expectation::certain &&
           flaw.width > 0;
  });
  return needs_scale ? usual_density_error * box.comparison.state.density : 0;
}

Flaw density_flaw(const Box& box, double error) {
  const PotentialGrid& grids = box.study.grids;
  const Matrix cells = density_as_potential(box.experiment.reference);
  Vector profile = Vector::Zero(grids.size());
  for (const auto& [c, view] : box.views) {
    profile(grids.range(c)).head(grids[c].nodes()) =
        grids[c].from_cells(view, cells.col(view.channel)) / box.beta();
  }
  return {.kind = FlawKind::density,
          .expectation = Expectation::certain,
          .shapes = Vector::Zero(box.rows.size()),
          .width = error,
          .base = box.comparison.state.density,
          .profile = profile};
}

/// The target fills the bin of contact as if the jump lay halfway between the points.
Flaw diameter_flaw(const Box& box, int channel) {
  const MeasurementPlan& plan = box.comparison.plan;
  const ShortDistance& contact = box.experiment.reference.parts[channel].short_distance;
  const int row = plan.bin_row(static_cast<int>(contact.hard_core / plan.bin_width), channel);
  return {.kind = FlawKind::diameter,
          .of_g2 = true,
          .channel = channel,
          .expectation = Expectation::certain,
          .shapes = box.rows.map * Vector::Unit(plan.rows(), row) * box.comparison.target[row + 1] /
                    plan.bin_width,
          .width = contact.core_error,
          .base = contact.hard_core};
}

}  // namespace

std::vector<Flaw> state_flaws(const Box& box) {
  const ReferenceStructure& reference = box.experiment.reference;
  std::vector<Flaw> flaws;
  if (const double error = density_error(box); error > 0 && reference.screening().alpha == 0)
    flaws.push_back(density_flaw(box, error));
  for (int c = 0; c < reference.channels.size(); ++c) {
    const ChannelStructure& part = reference.parts[c];
    if (part.short_distance.core_error > 0 && part.target.g2_calibration.is_estimated)
      flaws.push_back(diameter_flaw(box, c));
  }
  return flaws;
}

}  // namespace pairinv
