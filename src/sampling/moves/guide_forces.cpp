#include "sampling/moves/guide_forces.h"

#include <cmath>

namespace pairinv {
namespace {

/// In kT. A force whose own error moves the total energy by more than this gets a fine table.
constexpr double tolerated_force_error = 0.15;
/// In spacings: beyond the first shell a force changes slowly. A list of its own pays if it reaches
/// so many times as far.
constexpr double fast_reach = 1.7;
constexpr double least_reach_ratio = 2;
/// In kT. The other charges of two molecules press a pair of their sites far up its wall: the
/// oxygens of a hydrogen bond in water pass the usual limit.
constexpr double unreached_by_charged_sites = 100;

ForceTable table_of(const PairTable& energy, const SimulationTask& task, int pair,
                    const Kernels& kernels, double weight = 1, double closest = 0) {
  const Channels& channels = task.plan.channels;
  const auto [a, b] = channels.species_of(pair);
  const StatePoint others = channels.state_of(b, task.state);
  const double unreached =
      channels.has_molecules() && !charges_of(channels, task.potentials).empty()
          ? unreached_by_charged_sites
          : ForceTable::usually_unreached;
  ForceTable coarse(energy, others, kernels.coarse_layout, closest, unreached);
  const double variance = coarse.error_variance * channels.state_of(a, task.state).particles;
  if (variance <= square(weight * tolerated_force_error)) return coarse;
  return {energy, others, ForceTable::fine, closest, unreached};
}

}  // namespace

std::vector<ClusterList::Force> guide_forces(const SimulationTask& task,
                                             const PairEnergy::Tables& exact, double slow_weight,
                                             const Kernels& kernels) {
  const Channels& channels = task.plan.channels;
  const double side = task.state.box_length();
  const double split = fast_reach * task.state.spacing();
  std::vector<ClusterList::Force> forces;
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const std::optional<PairTable>& own = exact[pair];
    if (!own) continue;
    const Interaction guide(task, pair);
    const PairTable whole = guide.long_range() ? guide.energy_table() : *own;
    if (guide.range() < least_reach_ratio * split) {
      forces.push_back({channels.species_of(pair), own, table_of(whole, task, pair, kernels)});
      continue;
    }
    const auto energy = [&](double r) { return whole.at(square(r / guide.range())); };
    // Within the split, the slow part goes on as a parabola that is level at the origin. That is
    // how a table goes on, so its segments can all lie outside.
    constexpr double step = 1e-3;
    const double bend =
        (energy(split * (1 + step)) - energy(split * (1 - step))) / (4 * step * square(split));
    const auto slow = [&](double r) {
      return r < split ? energy(split) + bend * (square(r) - square(split)) : energy(r);
    };
    const PairTable fast([&](double r) { return energy(r) - slow(r); }, split, 0, side);
    const PairTable strong([&](double r) { return slow_weight * slow(r); }, guide.range(), 0, side);
    forces.push_back({channels.species_of(pair), {}, table_of(fast, task, pair, kernels)});
    forces.push_back(
        {channels.species_of(pair), own,
         table_of(strong, task, pair, kernels, slow_weight, split / side * fixed_point_box), true});
  }
  return forces;
}

}  // namespace pairinv
