#include "inversion/health.h"

#include <algorithm>

namespace pairinv {

std::string diagnose(const Comparison& comparison, const Trial& trial) {
  if (trial.diagnostics.overlapping) return "jammed";
  const MeasurementPlan& plan = comparison.plan;
  const Vector mean = trial.series.mean();
  const Vector target = comparison.target.array().isNaN().select(1, comparison.target);
  if (!mean.allFinite()) return "collapsed";
  if (mean.head(plan.bins).maxCoeff() > 30 * std::max(target.head(plan.bins).maxCoeff(), 1.0))
    return "collapsed";
  if (plan.shells.size() == 0) return "";

  // In a fluid each mode is exponentially distributed about S; in an ordered state one grows as N.
  const double highest = target.segment(plan.bins, plan.shells.size()).maxCoeff();
  const double largest = trial.diagnostics.largest_mode;
  if (largest < 0.05 * comparison.state.particles || largest < 10 * highest) return "";
  return mean[plan.shell_row(0)] > 0.2 * largest ? "phase-separated" : "froze";
}

}  // namespace pairinv
