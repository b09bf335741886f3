#include "inversion/baselines/mean_force.h"

namespace pairinv {

Vector mean_force_difference(const Problem& problem, const Vector& measured) {
  constexpr double stray = 1e-3;  // keeps nearly empty bins from swinging the wall
  const Comparison& comparison = problem.comparison;
  const ChannelGrid& grid = problem.setup.grids[0];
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

Vector indirect_difference(const Problem& problem, const Vector& measured) {
  const Analysis& analysis = problem.setup.analysis;
  const Comparison& comparison = problem.comparison;
  const MeasurementPlan& plan = comparison.plan;
  const StatePoint& state = comparison.state;
  const Vector& k = analysis.transform->wavenumbers();
  const Vector gap = comparison.target.array().isNaN().select(0, measured - comparison.target);

  // Below S = 1, 1/S² would magnify the truncation of g₂, so the measured S is used. Above, the
  // gap must be that of ln g₂, or the finite box leaves an offset that swamps a critical 1/S.
  Vector structure_gap = state.density *
                         binned_transform(state.dimension, plan.bin_width, plan.bins, k, 0.6) *
                         gap.head(plan.bins);
  std::vector<double> wavenumbers;
  std::vector<double> ratios;
  for (int shell = 0; shell < plan.shells.size(); ++shell) {
    const int row = plan.shell_row(shell);
    if (!(comparison.target[row] > 0)) continue;
    wavenumbers.push_back(plan.shells.wavenumbers[shell]);
    ratios.push_back(measured[row] / comparison.target[row]);
  }
  const Eigen::ArrayXd target = analysis.structure_factor;
  for (Index j = 0; j < k.size() && !wavenumbers.empty() && k[j] < wavenumbers.back(); ++j) {
    if (target[j] < 1)
      structure_gap[j] = target[j] * (interpolate_linearly(wavenumbers, ratios, k[j]) - 1);
  }
  const Eigen::ArrayXd trial = (target + structure_gap.array()).max(0.1 * target);
  const Vector indirect = analysis.transform->inverse(
      ((target - 1).square() / target - (trial - 1).square() / trial) / state.density);

  const ChannelGrid& grid = problem.setup.grids[0];
  Vector change = Vector::Zero(grid.size());
  change.head(grid.nodes()) = indirect.segment(grid.first_cell(), grid.nodes());
  return change;
}

}  // namespace pairinv
