#include "sampling/moves/large_box.h"

#include <algorithm>
#include <cmath>

#include "core/lattice.h"
#include "sampling/energy/energy_terms.h"
#include "sampling/moves/hybrid.h"

namespace pairinv {
namespace {

/// Two pencils of each colour along an axis, each two rows wide.
constexpr std::uint32_t fewest_shared_rows = 8;
/// Below this, trajectories are as fast with the plain sum, which also allows single moves.
constexpr int fewest_on_mesh = 1500;
/// In a liquid at its triple point, local moves relax the wave n in this times (L / spacing / n)²
/// sweeps, and wave moves take the second off one wave in a sweep. Both are estimates from its
/// diffusion and its elastic moduli.
constexpr double local_relaxation = 2.2;
constexpr double wave_relaxation = 0.04;
/// A start may take so many of the relaxation times that follow from these.
constexpr double allowed_relaxations = 8;
/// Where that time is longer, as in long boxes of 1D and 2D, no usual run would gain from the
/// moves.
constexpr double longest_relaxation = 5000;

double slowest_local_time(const StatePoint& state) {
  return local_relaxation * square(state.box_length() / state.spacing());
}

/// The |n| below which the wave moves make all waves equally fast.
double reach_of_waves(const StatePoint& state) {
  const int d = state.dimension;
  return std::pow(wave_relaxation * slowest_local_time(state) * (d + 2) / (2 * ball_volume(d, 1)),
                  1.0 / (d + 2));
}

double relaxation_with_waves(const StatePoint& state) {
  return slowest_local_time(state) / square(reach_of_waves(state));
}

bool moves_single_points(const SimulationTask& task) {
  return !FurtherTerms::exist(task) && !task.plan.channels.has_molecules();
}

}  // namespace

std::uint32_t shared_rows(const SimulationTask& task) {
  if (!is_large(task.state) || task.state.dimension == 1 || !moves_single_points(task)) return 0;
  const std::uint32_t rows =
      CellList::most_rows(task.state, std::ranges::max(species_ranges(task)));
  return rows >= fewest_shared_rows ? rows : 0;
}

std::optional<double> mesh_speedup(const SimulationTask& task) {
  if (task.state.dimension == 1 || task.state.particles < fewest_on_mesh || !Hybrid::suits(task) ||
      charges_of(task.plan.channels, task.potentials).empty())
    return std::nullopt;
  SimulationTask own = task.without_start();
  const auto cost = [&](bool uses_mesh) {
    own.uses_mesh = uses_mesh;
    return Interaction(own).long_range()->split.cost;
  };
  return cost(false) / cost(true);
}

std::vector<LongWave> long_waves(const SimulationTask& task) {
  std::vector<LongWave> waves;
  if (!is_large(task.state) || relaxation_with_waves(task.state) > longest_relaxation ||
      !moves_single_points(task) || std::ranges::any_of(task.potentials, [](const Potential& one) {
        return one.core_diameter() > 0;
      }))
    return waves;
  const double reach = reach_of_waves(task.state);
  for_each_lattice_vector(
      cube_limits(task.state.dimension, static_cast<int>(reach)), [&](const std::array<int, 3>& n) {
        const double weight = 1 - (square(n[0]) + square(n[1]) + square(n[2])) / square(reach);
        if (weight > 0 && n > std::array<int, 3>{}) waves.push_back({n, weight});
      });
  return waves;
}

long sweeps_for_long_waves(const SimulationTask& task) {
  if (long_waves(task).empty()) return 0;
  return std::lround(allowed_relaxations * relaxation_with_waves(task.state));
}

}  // namespace pairinv
