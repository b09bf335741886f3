#include "data/diagnosis/molecules.h"

#include <fmt/format.h>

#include "core/error.h"
#include "data/table_checks.h"

namespace pairinv {
namespace {

/// In spacings of the sites. Even a dilute gas or a melt of soft blobs stays between these.
constexpr double shortest_bond = 0.01;
constexpr double longest_bond = 8;
/// The share of the links that lies outside the range that counts as usual.
constexpr double unusual_share = 0.01;
/// Beyond its doubt, by which the plateau of g₂ may miss 1.
constexpr double largest_site_level_error = 0.05;
/// A g₂ that holds this share of the peak that the bonds would make counts them.
constexpr double bonded_peak_share = 0.7;

Interval usual_range(const Distribution& one) {
  const double least = unusual_share * one.level.sum();
  int first = 0;
  int last = one.axis.bins - 1;
  while (one.level.head(first + 1).sum() < least) ++first;
  while (one.level.tail(one.axis.bins - last).sum() < least) --last;
  return {one.axis.centre(first) - one.axis.width, one.axis.centre(last) + one.axis.width};
}

std::string key_of(const BondedChannel& channel) {
  return fmt::format("target.{}.{}", coordinate_key(channel.coordinate), channel.label);
}

/// The link of these sites, in either direction.
const Link* link_between(const MoleculeKind& kind, const Topology& topology,
                         const std::vector<int>& sites) {
  for (const Link& link : kind.links) {
    const auto own = std::span(link.sites).first(sites_of(topology.coordinate_of(link)));
    if (std::ranges::equal(own, sites) ||
        std::equal(own.rbegin(), own.rend(), sites.begin(), sites.end()))
      return &link;
  }
  return nullptr;
}

/// Where a bond closes an angle to a triangle, the three lengths fix that angle.
void check_triangle(const MoleculeKind& kind, const Topology& topology, const Link& angle,
                    const std::vector<Distribution>& distributions) {
  std::array<Interval, 3> sides{};
  for (int i = 0; i < 3; ++i) {
    const Link* bond =
        link_between(kind, topology, {angle.sites.at(i), angle.sites.at((i + 1) % 3)});
    if (bond == nullptr || !distributions[bond->channel].is_given) return;
    sides.at(i) = usual_range(distributions[bond->channel]);
  }
  const Interval angles = usual_range(distributions[angle.channel]);
  const auto opposite = [](double a, double b, double between) {
    return std::sqrt(a * a + b * b -
                     2 * a * b * std::cos(std::clamp(between, 0.0, 180.0) * degree));
  };
  if (opposite(sides[0].from, sides[1].from, angles.from) > sides[2].to ||
      opposite(sides[0].to, sides[1].to, angles.to) < sides[2].from)
    throw InputError(key_of(topology.bonded[angle.channel]),
                     "in {} this angle lies in a triangle of bonds, whose lengths do not allow it; "
                     "check which file is which",
                     kind.name);
}

/// Of the excluded bonds of one channel, for each site of the system, those of this pair.
double excluded_bonds(const Channels& channels, int channel, int pair) {
  const Topology& topology = channels.topology;
  double count = 0;
  for (const MoleculeKind& kind : topology.molecules) {
    const MoleculeGraph graph(kind, topology);
    for (const Link& link : kind.links) {
      if (link.channel == channel && graph.excludes(link.sites[0], link.sites[1]) &&
          channels.pair_index(channels.species_named(kind.sites[link.sites[0]]),
                              channels.species_named(kind.sites[link.sites[1]])) == pair)
        count += kind.fraction / topology.mean_size();
    }
  }
  return count;
}

/// The pairs that g₂ has where the bonds lie, above its level beside them, for each site.
double pairs_in_peak(const RadialTable& g2, Interval range, double density, int dimension) {
  const ShellAverager shells(g2, dimension);
  const double margin = range.width() / 2;
  const double beside = std::max(shells.mean(range.to, range.to + margin),
                                 shells.mean(std::max(range.from - margin, 0.0), range.from));
  return density / 2 * (shells.mean(range.from, range.to) - beside) *
         shell_volume(dimension, range.from, range.to);
}

}  // namespace

double excluded_pairs(const Channels& channels, int pair) {
  const Topology& topology = channels.topology;
  const auto [a, b] = channels.species_of(pair);
  double count = 0;
  for (const MoleculeKind& kind : topology.molecules) {
    const MoleculeGraph graph(kind, topology);
    for (int i = 0; i < kind.size() * kind.size(); ++i) {
      if (graph.excluded[i] && kind.sites[i / kind.size()] == channels.species[a] &&
          kind.sites[i % kind.size()] == channels.species[b])
        count += kind.fraction / topology.mean_size();
    }
  }
  return count / (channels.fractions[a] * channels.fractions[b]);
}

void check_distributions(const Topology& topology, const std::vector<Distribution>& distributions,
                         const StatePoint& state) {
  for (std::size_t b = 0; b < distributions.size(); ++b) {
    if (!distributions[b].is_given || distributions[b].coordinate != Coordinate::bond) continue;
    const Interval range = usual_range(distributions[b]);
    const double length = (range.from + range.to) / 2 / state.spacing();
    if (length < shortest_bond || length > longest_bond)
      throw InputError(key_of(topology.bonded[b]),
                       "these bonds are {:.2g} times as long as the mean spacing of the sites; "
                       "check `unit`, the density and which file is which",
                       length);
  }
  for (const MoleculeKind& kind : topology.molecules) {
    for (const Link& link : kind.links) {
      if (topology.coordinate_of(link) == Coordinate::angle && distributions[link.channel].is_given)
        check_triangle(kind, topology, link, distributions);
    }
  }
}

void diagnose_site_pairs(const Channels& channels, const Targets& targets,
                         const std::vector<Distribution>& distributions, const StatePoint& state) {
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const RadialTable& g2 = targets[pair].g2;
    const auto [level, doubt] = rough_level(g2);
    if (std::abs(level - 1) > doubt + largest_site_level_error)
      throw InputError("target.g2",
                       "{}: g2 levels off at {:.3g}, and not at 1; check its normalisation. If it "
                       "is meant so, set target.diagnose: false",
                       channels.pair_name(pair), level);
    for (int b = 0; b < std::ssize(distributions); ++b) {
      if (!distributions[b].is_given || distributions[b].coordinate != Coordinate::bond) continue;
      const double bonds = excluded_bonds(channels, b, pair);
      const Interval range = usual_range(distributions[b]);
      if (bonds > 0 && range.from > 0 &&
          pairs_in_peak(g2, range, state.density * channels.pair_weight(pair), state.dimension) >
              bonded_peak_share * bonds)
        throw InputError("target.g2",
                         "{}: g2 has the peak of the bonds {} at r = {:.3g}, but it must leave out "
                         "the pairs that are excluded; measure it without them, or set `exclude`",
                         channels.pair_name(pair), channels.topology.bonded[b].label,
                         (range.from + range.to) / 2);
    }
  }
}

}  // namespace pairinv
