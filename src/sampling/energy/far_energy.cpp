#include "sampling/energy/far_energy.h"

#include "sampling/energy/mesh_sum.h"
#include "sampling/energy/reciprocal_sum.h"

namespace pairinv {
namespace {

/// Each charge meets its own far part, and the background that cancels the net charge.
double constant_energy(const StatePoint& state, const Interaction::LongRange& term) {
  const double background = state.density * square(term.mean_charge) / term.mean_square_charge;
  return term.strength * term.mean_square_charge * state.particles *
         (term.tail.one_body_energy(term.split.eta, background) +
          term.tail.truncated_energy(term.split.eta, background, term.split.real_cutoff,
                                     term.split.wave_cutoff));
}

}  // namespace

FarEnergy::FarEnergy(const StatePoint& state, const Channels& channels,
                     const Interaction::LongRange& term)
    : state_(state),
      term_(term),
      starts_(channels.species_starts(state.particles)),
      charges_(term.charges.values),
      constant_(constant_energy(state, term)) {}

double FarEnergy::wave_weight(double length) const {
  const double unit = state_.smallest_wavenumber();
  if (length == 0 || length > term_.split.wave_cutoff / unit) return 0;
  return term_.strength * term_.tail.far_transform(unit * length, term_.split.eta) /
         state_.volume();
}

/// The energy is a homogeneous function of the box side, of degree -s, or its logarithm.
double FarEnergy::virial(std::span<const Point> /*positions*/) const {
  const double power = term_.tail.decay_power();
  return power == 0 ? -term_.strength * term_.mean_square_charge * state_.particles / 2
                    : power * accepted_energy();
}

EnergyTermKind far_energy_term() {
  return {[](const SimulationTask& task) {
            return !charges_of(task.plan.channels, task.potentials).empty();
          },
          [](const SimulationTask& task, const Kernels& kernels) -> std::unique_ptr<EnergyTerm> {
            const Interaction::LongRange term = *Interaction(task).long_range();
            if (task.uses_mesh)
              return std::make_unique<MeshSum>(task.state, task.plan.channels, term);
            return std::make_unique<ReciprocalSum>(task.state, task.plan.channels, term, kernels);
          }};
}

}  // namespace pairinv
