#include "data/diagnosis/bonds.h"

#include <algorithm>
#include <optional>

#include "core/error.h"
#include "data/table_checks.h"

namespace pairinv {
namespace {

/// Neighbours of a particle, on average. Dimers have 1, and chains and rings up to 2. The first
/// shell of a liquid or of a network such as silica holds more.
constexpr double fewest_bonds = 0.6;
constexpr double most_bonds = 2.1;

struct BondedPeak {
  double neighbours = 0;
  double radius = 0;
};

/// The neighbours within an empty shell, which no pair ever crosses. `density` is that of the
/// pairs.
BondedPeak behind_gap(const RadialTable& g2, int dimension, double density) {
  constexpr double step = 1.02;
  constexpr double gap_width = 1.1;
  constexpr double first_share = 1e-3;  // of the range
  // The first minimum of a complex ion in a melt lies higher. A transform ripples below 0.
  constexpr double highest_gap = 0.005;
  constexpr double lowest_gap = -0.15;
  const ShellAverager shells(g2, dimension);
  BondedPeak found;
  BondedPeak inside;
  double neighbours = 0;
  for (double r = first_share * g2.x.back(); r * gap_width < g2.x.back(); r *= step) {
    const double mean = shells.mean(r, r * gap_width);
    if (mean > lowest_gap && mean < highest_gap) inside = {neighbours, r};
    // Zeros that last to the end are no gap.
    if (mean > rise_height) found = inside;
    if (neighbours > most_bonds && found.radius == inside.radius) break;
    neighbours += density * shells.mean(r, r * step) * shell_volume(dimension, r, r * step);
  }
  return found;
}

/// The neighbours in a peak that is too narrow for a liquid's, above the level beside it.
BondedPeak in_spike(const RadialTable& g2, int dimension, double density) {
  // The first peak of a supercooled liquid falls by less than this factor over this share of r.
  constexpr double half_width = 0.04;
  constexpr double least_fall = 1.7;
  const std::size_t peak = main_peak(g2, false);
  const double r = g2.x[peak];
  const double inner = (1 - half_width) * r;
  const double outer = (1 + half_width) * r;
  const double beside =
      std::max(interpolate_linearly(g2.x, g2.y, inner), interpolate_linearly(g2.x, g2.y, outer));
  if (r == 0 || g2.y[peak] < least_fall * beside) return {};
  const double excess = ShellAverager(g2, dimension).mean(inner, outer) - beside;
  return {density * std::max(excess, 0.0) * shell_volume(dimension, inner, outer), r};
}

/// The sum over the pairs, at the radius of the pair with the most; nothing unless bonds give so
/// many.
std::optional<BondedPeak> bonds_of(BondedPeak (*find)(const RadialTable&, int, double),
                                   const Channels& channels, const Targets& targets,
                                   const StatePoint& state) {
  BondedPeak largest;
  double sum = 0;
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const RadialTable& g2 = targets[channels.channel(pair)].g2;
    if (!g2.given()) continue;
    const BondedPeak own = find(g2, state.dimension, state.density * channels.pair_weight(pair));
    sum += own.neighbours;
    if (own.neighbours > largest.neighbours) largest = own;
  }
  if (!(sum > fewest_bonds && sum < most_bonds)) return std::nullopt;
  return BondedPeak{sum, largest.radius};
}

}  // namespace

void check_for_bonds(const Channels& channels, const Targets& targets, const StatePoint& state,
                     std::vector<std::string>& notes) {
  if (state.dimension == 1) return;  // on a line, every particle has two neighbours
  if (const std::optional<BondedPeak> bonds = bonds_of(behind_gap, channels, targets, state)) {
    throw InputError(g2_key,
                     "g2 is 0 near r = {:.3g}, and a particle has {:.2g} neighbours closer than "
                     "that, as bonds give. Leave out the pairs within molecules and give "
                     "system.molecules, or give the g2 of "
                     "their centres",
                     bonds->radius, bonds->neighbours);
  }
  if (const std::optional<BondedPeak> bonds = bonds_of(in_spike, channels, targets, state)) {
    notes.push_back(fmt::format(
        "warning: g2 has a narrow peak of {:.2g} neighbours at r = {:.3g}. If these are bonds of "
        "molecules, the result is wrong; if they are not, set target.diagnose: false",
        bonds->neighbours, bonds->radius));
  }
}

}  // namespace pairinv
