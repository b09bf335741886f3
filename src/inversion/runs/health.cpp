#include "inversion/runs/health.h"

#include <algorithm>

namespace pairinv {

std::string diagnose(const Comparison& comparison, const Ensemble& trial) {
  if (trial.diagnostics.overlapping) return "jammed";
  const MeasurementPlan& plan = comparison.plan;
  const Vector mean = trial.series.mean();
  const Vector target = comparison.target.array().isNaN().select(1, comparison.target);
  if (!mean.allFinite()) return "collapsed";

  for (int pair = 0; pair < plan.channels.pairs(); ++pair) {
    const auto bins = Eigen::seqN(plan.bin_row(0, plan.channels.channel(pair)), plan.bins);
    if (mean(bins).maxCoeff() > 30 * std::max(target(bins).maxCoeff(), 1.0)) return "collapsed";
  }
  if (plan.shells.size() == 0) return "";

  // In a fluid each mode is exponentially distributed about S; in an ordered state one grows as N.
  double highest = 0;
  for (int shell = 0; shell < plan.shells.size(); ++shell)
    highest = std::max(highest, comparison.structure_matrix(target, shell).diagonal().maxCoeff());
  const double largest = trial.diagnostics.largest_mode;
  if (largest < 0.05 * comparison.state.particles || largest < 10 * highest) return "";
  return comparison.structure_matrix(mean, 0).diagonal().maxCoeff() > 0.2 * largest
             ? "phase-separated"
             : "froze";
}

}  // namespace pairinv
