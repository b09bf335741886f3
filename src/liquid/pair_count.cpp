#include "liquid/pair_count.h"

#include <cmath>

#include "core/error.h"
#include "data/flaws/plateau.h"
#include "liquid/reference_structure.h"

namespace pairinv {
namespace {

/// With more particles, 1/N is lost in the rounding of a table with four decimals.
constexpr int most_particles_to_matter = 20000;
/// In mean spacings. From the first on, the transform shows a dense liquid; from the second, its
/// plateau to this share of 1/N, even at the triple point.
constexpr double shortest_telling_table = 2.3;
constexpr double shortest_plateau = 3.8;
constexpr double plateau_tolerance = 0.4;
/// An uneven table can have steps too fine to be followed to its end.
constexpr double most_steps = 2e5;

/// S(0) once the table is continued, which magnifies a plateau that is too high. NaN if it fails.
double continued_limit(const RadialTable& g2, int particles, const StatePoint& state) {
  try {
    return ReferenceStructure({}, {{g2, {}, particles}}, state, TailChoice::short_ranged)
        .overall()
        .structure_factor.y.front();
  } catch (const InputError&) {
    return std::nan("");
  }
}

}  // namespace

PairCount judge_pair_count(const RadialTable& g2, int particles, const StatePoint& state) {
  if (particles > most_particles_to_matter) return PairCount::squared;
  const double range = g2.x.back() / state.spacing();
  if (range < shortest_telling_table || g2.x.back() > most_steps * g2.spacing())
    return PairCount::unclear;
  const LongWaves waves = fit_long_waves(g2, state);
  if (!(waves.s_at_zero < dense_structure)) return PairCount::unclear;
  const double excess = (waves.plateau - 1) * particles + waves.s_at_zero;
  if (range > shortest_plateau && std::abs(excess) < plateau_tolerance) return PairCount::squared;
  if (range > shortest_plateau && std::abs(excess - 1) < plateau_tolerance)
    return PairCount::distinct;
  if (!(continued_limit(g2, particles, state) > 2 * dense_structure)) return PairCount::unclear;
  RadialTable lower = g2;
  normalise_by_square(lower, particles);
  return continued_limit(lower, particles, state) < dense_structure ? PairCount::distinct
                                                                    : PairCount::unclear;
}

int alike_particles(const Channels& channels, int pair, int particles) {
  const auto [a, b] = channels.species_of(pair);
  const auto alike = static_cast<int>(std::lround(particles * channels.fractions[a]));
  return a == b && alike > 1 ? alike : 0;
}

void normalise_by_square(RadialTable& g2, int alike) {
  for (std::vector<double>* column : {&g2.y, &g2.error}) {
    for (double& value : *column) value /= alike > 0 ? alike / (alike - 1.0) : 1;
  }
}

}  // namespace pairinv
