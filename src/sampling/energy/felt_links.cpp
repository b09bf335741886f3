#include "sampling/energy/felt_links.h"

#include <map>
#include <set>

namespace pairinv {

FeltLinks::FeltLinks(const SimulationTask& task, const SiteLayout& layout,
                     const SiteGrid::Tables& pairs)
    : pairs_(pairs) {
  constexpr int no_pair = -1;
  const Channels& channels = task.plan.channels;
  const Topology& topology = channels.topology;
  const double to_fixed = fixed_point_box / task.state.box_length();
  std::map<std::array<int, 2>, int> known;
  std::vector<std::vector<Link>> taken(topology.molecules.size());
  for (std::size_t k = 0; k < taken.size(); ++k) {
    const MoleculeKind& kind = topology.molecules[k];
    std::set<std::pair<int, int>> bonded;  // two bonds may join the same sites
    for (Link& link : links.emplace_back(kind.links)) {
      const int a = link.sites[0];
      const int b = link.sites[1];
      int pair = channels.pair_index(channels.species_named(kind.sites[a]),
                                     channels.species_named(kind.sites[b]));
      if (topology.coordinate_of(link) != Coordinate::bond || layout.graphs[k].excludes(a, b) ||
          !pairs[pair] || !bonded.insert(std::minmax(a, b)).second)
        pair = no_pair;
      if (pair != no_pair) taken[k].push_back({pair, link.sites});
      const auto [entry, is_new] = known.try_emplace({link.channel, pair}, tables.size());
      const auto added = [&](double r) {
        return pair == no_pair ? 0
                               : pair_value(*pairs[pair], static_cast<float>(square(r * to_fixed)));
      };
      if (is_new) tables.emplace_back(task, link.channel, added);
      link.channel = entry->second;
    }
  }
  for (const SiteLayout::Molecule& molecule : layout.molecules) {
    const std::span<const int> sites = layout.sites_of(molecule);
    for (const Link& link : taken[molecule.kind])
      taken_.push_back({link.channel, {sites[link.sites[0]], sites[link.sites[1]]}});
  }
}

/// ⟨βU″⟩ = ⟨βU′²⟩. Over unit masses, each coordinate adds this many times that, for each bond
/// length squared if it is an angle.
double FeltLinks::frequency() const {
  constexpr std::array inverse_masses{2.0, 5.0, 8.0};
  double shortest = infinity;
  for (const BondedTable& table : tables) {
    if (table.coordinate == Coordinate::bond) shortest = std::min(shortest, table.quantile(0.5));
  }
  double highest = 0;
  for (const BondedTable& table : tables) {
    const double unit = table.coordinate == Coordinate::bond ? 1 : degree * shortest;
    highest =
        std::max(highest, inverse_masses.at(static_cast<std::size_t>(table.coordinate)) *
                              table.mean([&](double x) { return square(table(x).slope / unit); }));
  }
  return std::sqrt(highest);
}

std::vector<std::vector<int>> FeltLinks::left_out(const SiteLayout& layout) const {
  std::vector<std::vector<int>> others = layout.exclusions();
  for (const Link& link : taken_) {
    others[link.sites[0]].push_back(link.sites[1]);
    others[link.sites[1]].push_back(link.sites[0]);
  }
  return others;
}

double FeltLinks::pair_energy(std::span<const Point> positions) const {
  double sum = 0;
  for (const Link& link : taken_)
    sum += pair_value(*pairs_[link.channel],
                      fixed_square(positions[link.sites[0]], positions[link.sites[1]]));
  return sum;
}

}  // namespace pairinv
