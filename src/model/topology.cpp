#include "model/topology.h"

#include <algorithm>
#include <cmath>

namespace pairinv {
namespace {

std::vector<int> share_out(const Topology& topology, long molecules) {
  std::vector<int> counts;
  double share = 0;
  long before = 0;
  for (const MoleculeKind& kind : topology.molecules) {
    const long upto = std::lround((share += kind.fraction) * static_cast<double>(molecules));
    counts.push_back(static_cast<int>(upto - before));
    before = upto;
  }
  return counts;
}

int sites_in(const Topology& topology, const std::vector<int>& counts) {
  int sum = 0;
  for (std::size_t k = 0; k < counts.size(); ++k) sum += counts[k] * topology.molecules[k].size();
  return sum;
}

int farthest(const std::vector<int>& distances) {
  return static_cast<int>(std::ranges::max_element(distances) - distances.begin());
}

}  // namespace

std::string coordinate_name(Coordinate coordinate) {
  return std::array{"bond", "angle", "dihedral"}.at(static_cast<std::size_t>(coordinate));
}

bool Topology::has_rigid() const { return std::ranges::any_of(molecules, &MoleculeKind::is_rigid); }

int Topology::channel_for(const BondedChannel& channel) {
  const auto place = std::ranges::find(bonded, channel) - bonded.begin();
  if (place == std::ssize(bonded)) bonded.push_back(channel);
  return static_cast<int>(place);
}

double Topology::mean_size() const {
  double sum = 0;
  for (const MoleculeKind& kind : molecules) sum += kind.fraction * kind.size();
  return sum;
}

std::vector<int> Topology::counts(int particles) const {
  // Rounding moves each kind by less than one molecule.
  double slack = 1;
  for (const MoleculeKind& kind : molecules) slack += kind.size() / mean_size();
  const double usual = particles / mean_size();
  std::vector<int> best(molecules.size());
  for (long all = std::max(std::lround(usual - slack), 0L); all <= std::lround(usual + slack);
       ++all) {
    std::vector<int> trial = share_out(*this, all);
    if (std::abs(sites_in(*this, trial) - particles) < std::abs(sites_in(*this, best) - particles))
      best = std::move(trial);
  }
  return best;
}

int Topology::whole_box(int particles) const {
  return empty() ? particles : sites_in(*this, counts(particles));
}

double Topology::links_a_site(int channel) const {
  double sum = 0;
  for (const MoleculeKind& kind : molecules)
    sum += kind.fraction *
           static_cast<double>(std::ranges::count(kind.links, channel, &Link::channel));
  return sum / mean_size();
}

MoleculeGraph::MoleculeGraph(const MoleculeKind& kind, const Topology& topology)
    : size(kind.size()), neighbours(size), excluded(size * size) {
  const auto join = [&](int a, int b) {
    neighbours[a].push_back(b);
    neighbours[b].push_back(a);
  };
  for (int site = 1; kind.is_rigid() && site < size; ++site) join(0, site);
  for (const Link& link : kind.links) {
    const int count = sites_of(topology.coordinate_of(link));
    if (count == 2) join(link.sites[0], link.sites[1]);
    for (int i = 0; kind.exclude == MoleculeKind::within_links && i < count * count; ++i)
      excluded[link.sites.at(i / count) * size + link.sites.at(i % count)] = true;
  }
  const std::vector<int> depths = distances(0);
  for (int site = 1; site < size; ++site) {
    const auto parent = std::ranges::find(neighbours[site], depths[site] - 1,
                                          [&](int other) { return depths[other]; });
    if (parent != neighbours[site].end()) tree.push_back({*parent, site});
  }
  std::ranges::stable_sort(tree, {},
                           [&](const std::array<int, 2>& edge) { return depths[edge[1]]; });
  ends[0] = farthest(depths);
  ends[1] = farthest(distances(ends[0]));

  const bool is_whole = kind.is_rigid() || kind.exclude == MoleculeKind::whole;
  for (int a = 0; a < size; ++a) {
    excluded[a * size + a] = true;
    if (!is_whole && kind.exclude <= 0) continue;
    const std::vector<int> apart = distances(a);
    for (int b = 0; b < size; ++b) excluded[a * size + b] = is_whole || apart[b] <= kind.exclude;
  }
}

std::vector<int> MoleculeGraph::distances(int from, int avoided) const {
  std::vector<int> found(size, -1);
  found[from] = 0;
  std::vector<int> queue{from};
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const int site = queue[next];
    for (const int other : neighbours[site]) {
      if (found[other] >= 0 || (site == from && other == avoided)) continue;
      found[other] = found[site] + 1;
      queue.push_back(other);
    }
  }
  return found;
}

}  // namespace pairinv
