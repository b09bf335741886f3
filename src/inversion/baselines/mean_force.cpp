#include "inversion/baselines/mean_force.h"

namespace pairinv {

Vector mean_force_difference(const Box& box, const Vector& measured) {
  constexpr double stray = 1e-3;  // keeps nearly empty bins from swinging the wall
  const Comparison& comparison = box.comparison;
  const ChannelGrid& grid = box.study.grids[0];
  std::vector<double> radii;
  std::vector<double> values;
  for (int bin = 0; bin < comparison.plan.bins; ++bin) {
    if (!(comparison.target[bin] > stray)) continue;
    radii.push_back(comparison.plan.bin_centre(bin));
    values.push_back(std::log((measured[bin] + stray) / (comparison.target[bin] + stray)));
  }
  Vector change = Vector::Zero(grid.size());
  for (Index i = 0; i < grid.nodes(); ++i)
    change[i] = interpolate_linearly(radii, values, grid.radii()[i]);
  return change;
}

Vector indirect_difference(const Box& box, const Vector& measured) {
  constexpr double taper_from = 0.6;   // of the range of g₂, which must not end abruptly
  constexpr double least_ratio = 0.1;  // of S to its target, which keeps 1/S finite
  const ReferenceStructure& reference = box.experiment.reference;
  const RadialTransform& transform = reference.space->transform();
  const Comparison& comparison = box.comparison;
  const MeasurementPlan& plan = comparison.plan;
  const StatePoint& state = comparison.state;
  const Vector& k = transform.wavenumbers();
  const Vector gap = comparison.target.array().isNaN().select(0, measured - comparison.target);

  // Below S = 1, 1/S² would magnify the truncation of g₂, so the measured S is used. Above, the
  // gap must be that of ln g₂, or the finite box leaves an offset that swamps a critical 1/S.
  Vector structure_gap =
      state.density * binned_transform(state.dimension, plan.bin_width, plan.bins, k, taper_from) *
      gap.head(plan.bins);
  std::vector<double> wavenumbers;
  std::vector<double> ratios;
  for (int shell = 0; shell < plan.shells.size(); ++shell) {
    const int row = plan.shell_row(shell);
    if (!(comparison.target[row] > 0)) continue;
    wavenumbers.push_back(plan.shells.wavenumbers[shell]);
    ratios.push_back(measured[row] / comparison.target[row]);
  }
  const Eigen::ArrayXd target = reference.structure.col(0);
  for (Index j = 0; j < k.size() && !wavenumbers.empty() && k[j] < wavenumbers.back(); ++j) {
    if (target[j] < 1)
      structure_gap[j] = target[j] * (interpolate_linearly(wavenumbers, ratios, k[j]) - 1);
  }
  const Eigen::ArrayXd simulated = (target + structure_gap.array()).max(least_ratio * target);
  const Vector indirect = transform.inverse(
      ((target - 1).square() / target - (simulated - 1).square() / simulated) / state.density);

  const ChannelGrid& grid = box.study.grids[0];
  Vector change = Vector::Zero(grid.size());
  change.head(grid.nodes()) = grid.from_cells({&reference, 0}, indirect);
  return change;
}

}  // namespace pairinv
