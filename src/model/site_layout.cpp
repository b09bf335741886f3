#include "model/site_layout.h"

namespace pairinv {

SiteLayout::SiteLayout(const Channels& channels, int particles)
    : species(particles), molecule(particles), site(particles) {
  const Topology& topology = channels.topology;
  std::vector<int> next = channels.species_starts(particles);
  const std::vector<int> counts = topology.counts(particles);
  for (int k = 0; k < std::ssize(counts); ++k) {
    const MoleculeKind& kind = topology.molecules[k];
    graphs.emplace_back(kind, topology);
    for (int copy = 0; copy < counts[k]; ++copy) {
      const auto first = static_cast<int>(sites.size());
      for (int s = 0; s < kind.size(); ++s) {
        const int a = channels.species_named(kind.sites[s]);
        const int particle = sites.emplace_back(next[a]++);
        species[particle] = a;
        molecule[particle] = static_cast<int>(molecules.size());
        site[particle] = s;
      }
      molecules.push_back({k, first});
      for (Link link : kind.links) {
        for (int& one : link.sites) one = sites[first + one];
        links.push_back(link);
      }
    }
  }
}

std::vector<std::vector<int>> SiteLayout::exclusions() const {
  std::vector<std::vector<int>> by_site;
  std::vector<std::vector<int>> all(species.size());
  for (std::size_t m = 0; m < molecules.size(); ++m) {
    const MoleculeGraph& graph = graph_of(molecules[m]);
    if (m == 0 || molecules[m].kind != molecules[m - 1].kind) {
      by_site.assign(graph.size, {});
      for (int a = 0; a < graph.size; ++a) {
        for (int b = 0; b < graph.size; ++b) {
          if (a != b && graph.excludes(a, b)) by_site[a].push_back(b);
        }
      }
    }
    const std::span<const int> own = sites_of(molecules[m]);
    for (int a = 0; a < graph.size; ++a) {
      for (const int b : by_site[a]) all[own[a]].push_back(own[b]);
    }
  }
  return all;
}

void SiteLayout::unwrap(const Molecule& one, std::span<const Point> positions, double side,
                        std::vector<Vector3>& places) const {
  const std::span<const int> own = sites_of(one);
  places.assign(own.size(), Vector3::Zero());
  for (const auto& [parent, child] : graph_of(one).tree)
    places[child] =
        places[parent] + separation(positions[own[parent]], positions[own[child]], side);
}

}  // namespace pairinv
