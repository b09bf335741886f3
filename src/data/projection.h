// Expands a target on a grid in angular harmonics.

#pragma once

#include <optional>
#include "data/target.h"
#include "measure/vector_grid.h"

namespace pairinv {

/// The user's say in how a target on a grid is expanded.
struct AnisotropyOptions {
  std::optional<int> order;  ///< the highest that the potential has
  std::string symmetry;      ///< empty: detected
  bool soft_core = false;    ///< look for no ellipsoidal hard core
  std::vector<Harmonic> listed;
  /// The harmonics and the shape in `channels`, `symmetry` and `order` are those of an earlier
  /// state, and stay as they are.
  bool expansion_is_known = false;
};

struct ProjectedTarget {
  Targets targets;
  std::string symmetry;
  int order = 0;  ///< of the potential; higher harmonics are only compared
};

/// Finds the shape of the core, unless `channels` has one, and the symmetry; sets both in
/// `channels`; and expands the grids in its harmonics. If the expansion is known, it does only the
/// last. Throws InputError.
ProjectedTarget project_target(const std::vector<GridTarget>& grids, const StatePoint& state,
                               const AnisotropyOptions& options, Channels& channels,
                               std::vector<std::string>& notes);

/// The most harmonics that are measured.
inline constexpr std::size_t most_harmonics = 16;

}  // namespace pairinv
