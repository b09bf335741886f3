#include "sampling/cost_model.h"

#include <algorithm>

#include "sampling/cell_list.h"
#include "sampling/interaction.h"
#include "sampling/structure_factor.h"

namespace pairinv {

CostModel::CostModel(const SimulationTask& task) {
  const StatePoint& state = task.state;
  const auto neighbours = [&](double range) {
    return state.density * ball_volume(state.dimension, range);
  };
  const Interaction interaction(task);
  const double scan = CellList::scan_cost(state, interaction.virial_range());
  const double energy = 15 + scan + 0.6 * neighbours(interaction.range());
  const bool shares_scans =
      CellList::is_focus_worthwhile(state, interaction.virial_range(), 0.3 * state.spacing());
  double move = 15 + 1.5 * energy - (shares_scans ? scan : 0);
  if (const auto& tail = interaction.long_range()) {
    move += 30 + 0.18 * ball_volume(state.dimension,
                                    tail->split.wave_cutoff / state.smallest_wavenumber());
  }
  sweep = 1e-9 * state.particles * move;

  const double range = task.plan.bins * task.plan.bin_width;
  const double histogram = 30 + CellList::scan_cost(state, range) / 2 + 0.5 * neighbours(range);
  const double waves = std::min(direct_estimator_cost(state, task.plan.shells),
                                fft_estimator_cost(state, task.plan.shells));
  measurement =
      1e-9 * (state.particles * (histogram + (task.measure_pressure ? 0.7 * energy : 0)) + waves);
}

int CostModel::sample_interval() const {
  return static_cast<int>(std::clamp(std::ceil(2 * measurement / sweep), 2.0, 200.0));
}

}  // namespace pairinv
