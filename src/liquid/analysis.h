#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/radial_transform.h"
#include "liquid/short_distance.h"
#include "liquid/tail.h"

namespace pairinv {

/// All that theory draws from a target before any simulation.
///
///     Ornstein-Zernike:  c̃ = h̃ / S         HNC:  βv = h - c - ln g₂
struct Analysis {
  Target target;  ///< with the missing function derived
  ShortDistance short_distance;
  Tail tail;
  std::vector<std::string> warnings;

  /// Cells that are fine near the origin and widen outwards. One edge lies on a hard core.
  std::vector<double> edges;
  std::shared_ptr<const RadialTransform> transform;
  Vector g2;                  ///< by cell
  Vector direct_correlation;  ///< by cell
  Vector hnc_potential;       ///< βv by cell, less a long-ranged term; meaningless where g₂ = 0
  Vector structure_factor;    ///< at the transform's wavenumbers

  [[nodiscard]] double length() const { return short_distance.structure_length; }
  [[nodiscard]] bool hyperuniform() const { return tail.kind == TailKind::hyperuniform; }
};

/// `state.particles` is not used. Throws InputError for a target that cannot be inverted.
Analysis analyse(Target target, const StatePoint& state, TailChoice tail = TailChoice::automatic,
                 double alpha = 0);

/// The edges of the cells for an analysis that has its target, short distances and tail.
std::vector<double> make_cells(const Analysis& analysis, int dimension);

/// The distance beyond which the HNC potential no longer matters, at most `largest`.
double interaction_range(const Analysis& analysis, double largest);

/// The paper's test: the HNC potential crosses zero three times or more.
bool oscillates(const Analysis& analysis, double range);

/// The mean of h² over that of |βv| in the outer part of the range. c ~ -βv needs it well below 1.
double asymptotic_ratio(const Analysis& analysis, double range);

/// A box that holds the target's correlations and can be compared with it closely: the target's
/// own, if that has at most `largest_own` particles.
int choose_particles(const Analysis& analysis, StatePoint state, double least_cutoff,
                     int largest_own = 4000);

}  // namespace pairinv
