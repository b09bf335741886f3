// How a large box is sampled follows from its task alone, never from the number of threads.

#pragma once

#include <array>
#include <optional>
#include <vector>

#include "sampling/task.h"

namespace pairinv {

/// From here on threads gain more than they wait, and the longest waves outlast a usual run.
inline bool is_large(const StatePoint& state) { return state.particles >= 16000; }

/// The rows across y and z that the cell lists of all species share, so that threads can move
/// particles at once. 0 if they cannot: in a small or narrow box, in 1D, and with further terms.
std::uint32_t shared_rows(const SimulationTask& task);

/// How many times a sweep of single moves, with Ewald's plain sum, costs more than one of
/// trajectories on a mesh. Nothing if the task cannot take a mesh, or is too small to gain by it.
std::optional<double> mesh_speedup(const SimulationTask& task);

struct LongWave {
  std::array<int, 3> n;
  double weight;  ///< how much local moves fall short of relaxing it
};
/// The density waves that get moves of their own, one of each ±n. There are none in a small box,
/// with hard cores, which refuse such moves, and with further terms: a long-ranged force relaxes
/// them.
std::vector<LongWave> long_waves(const SimulationTask& task);

/// The sweeps within which these waves should have grown to their size; 0 if there are none.
long sweeps_for_long_waves(const SimulationTask& task);

}  // namespace pairinv
