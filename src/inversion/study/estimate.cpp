#include "inversion/study/estimate.h"

#include <algorithm>

namespace pairinv {
namespace {

/// The sweeps whose noise matches the target's, if a configuration is new every 15 sweeps.
double needed_sweeps(const Problem& problem, const Potentials& potentials) {
  const Residuals& rows = problem.comparison.rows;
  const double frames =
      1 / std::max(median(to_std(rows.target_variance.cwiseQuotient(rows.noise_shape))), 1e-12);
  return std::clamp(2 * 15 * frames, static_cast<double>(problem.shortest_run(potentials)),
                    static_cast<double>(problem.longest_run(potentials, 1)));
}

}  // namespace

CostEstimate estimate_cost(const Problem& first, const Problem& last,
                           const Potentials& potentials) {
  constexpr double gradients = 3;
  constexpr double shortest_useful_chain = 3000;  // sweeps; several relaxation times of a liquid
  const double sweep = first.cost(potentials).sampled_sweep();
  const double needed = needed_sweeps(first, potentials);
  const double sides = 2.0 * count_free_parameters(potentials);
  const double differences =
      gradients * sides * static_cast<double>(first.shortest_run(potentials)) * sweep;

  CostEstimate estimate;
  estimate.cpu_seconds = 2.5 * needed * sweep;
  if (&first != &last)
    estimate.cpu_seconds +=
        3 * needed_sweeps(last, potentials) * last.cost(potentials).sampled_sweep();
  if (first.setup.settings.gradient == Gradient::finite_difference)
    estimate.cpu_seconds += differences;
  estimate.useful_ranks = static_cast<int>(std::max({sides, needed / shortest_useful_chain, 1.0}));
  // At equal CPU time the noise of covariances grows with the box, and that of differences with
  // the parameters. The `gradients` benchmark measures where they cross.
  if (first.comparison.state.particles < 40 * square(count_free_parameters(potentials)))
    estimate.faster_gradient = Gradient::fluctuation;
  return estimate;
}

}  // namespace pairinv
