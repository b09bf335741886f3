#include "study/defaults.h"

#include "sampling/configuration.h"

namespace pairinv {
namespace {

/// The paper's ε.
constexpr double papers_tolerance = 0.002;
/// The steps of IBI and IHNCI are short.
constexpr int fixed_point_iterations = 300;
constexpr int usual_simulation = 1000;
/// Of the rarest species.
constexpr double fewest_simulated = 3;

}  // namespace

Budget default_budget(MethodName method, Preset preset) {
  Budget budget;
  if (preset == Preset::paper) budget.tolerance = papers_tolerance;
  if (method != MethodName::bfgs) budget.max_iterations = fixed_point_iterations;
  return budget;
}

Gradient default_gradient(const Settings& settings) {
  return settings.channels.size() > 1 || settings.experiments.size() > 1
             ? Gradient::cheaper
             : Gradient::finite_difference;
}

int default_particles(const Settings& settings, double reach) {
  const StatePoint& state = settings.experiments.front().state;
  if (settings.process == Process::cloaked_url)
    return lattice_sites(state.dimension, usual_simulation);
  const double holding = std::ceil(state.density * std::pow(2 * reach, state.dimension));
  const double mixing = fewest_simulated / std::ranges::min(settings.channels.fractions);
  return neutral_box(settings.charges, settings.channels,
                     static_cast<int>(std::max({double{usual_simulation}, holding,
                                                std::min(mixing, double{most_particles})})));
}

}  // namespace pairinv
