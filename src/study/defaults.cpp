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
/// Of the rarest kind.
constexpr double fewest_molecules = 8;

}  // namespace

Budget default_budget(MethodName method, Preset preset) {
  Budget budget;
  if (preset == Preset::paper) budget.tolerance = papers_tolerance;
  if (method != MethodName::bfgs) budget.max_iterations = fixed_point_iterations;
  return budget;
}

Gradient default_gradient(const Settings& settings) {
  // Covariances miss the virial of the constraints.
  if (settings.channels.topology.has_rigid() && settings.has_thermodynamics())
    return Gradient::finite_difference;
  return settings.channels.size() > 1 || settings.channels.has_molecules() ||
                 settings.experiments.size() > 1
             ? Gradient::cheaper
             : Gradient::finite_difference;
}

int smallest_molecular_box(const Topology& topology) {
  double sites = 0;
  for (const MoleculeKind& kind : topology.molecules)
    sites = std::max(sites, fewest_molecules / kind.fraction * topology.mean_size());
  return static_cast<int>(std::min(sites, double{most_particles}));
}

int largest_molecule(const Topology& topology) {
  return topology.empty() ? 0
                          : std::ranges::max(topology.molecules, {}, &MoleculeKind::size).size();
}

int default_particles(const Settings& settings, double reach) {
  const StatePoint& state = settings.experiments.front().state;
  if (settings.process == Process::cloaked_url)
    return lattice_sites(state.dimension, usual_simulation);
  const double holding = std::ceil(state.density * std::pow(2 * reach, state.dimension)) +
                         largest_molecule(settings.channels.topology);
  const double mixing =
      std::max<double>(fewest_simulated / std::ranges::min(settings.channels.fractions),
                       smallest_molecular_box(settings.channels.topology));
  return neutral_box(settings.charges, settings.channels,
                     static_cast<int>(std::max({double{usual_simulation}, holding,
                                                std::min(mixing, double{most_particles})})));
}

}  // namespace pairinv
