#include "io/export/exported_box.h"

#include <Eigen/Geometry>

#include "core/error.h"
#include "io/text.h"
#include "model/site_layout.h"

namespace pairinv {
namespace {

/// Three distances do not hold a triangle whose angle has a smaller sine.
constexpr double least_sine = 0.1;

Vector3 stored_place(const StoredResult& result, int particle, double length) {
  Vector3 place = Vector3::Zero();
  for (int axis = 0; axis < result.state.dimension; ++axis)
    place[axis] = length * result.configuration.at(particle * result.state.dimension + axis);
  return place;
}

ExportedBox::Kind exported_kind(const StoredResult& result, const MoleculeKind& own,
                                const MoleculeGraph& graph, double length) {
  const std::vector<BondedChannel>& all = result.channels.topology.bonded;
  ExportedBox::Kind kind{.name = own.name, .links = own.links};
  for (Link& link : kind.links) {
    link.channel = static_cast<int>(
        std::ranges::find(all, result.present.topology.bonded[link.channel]) - all.begin());
  }
  for (int a = 0; a < own.size(); ++a) {
    kind.species.push_back(result.channels.species_named(own.sites[a]));
    kind.apart.push_back(graph.distances(a));
    for (int b = a + 1; b < own.size(); ++b) {
      if (graph.excludes(a, b)) kind.excluded.push_back({a, b});
    }
    if (own.is_rigid() && own.size() > 1)
      kind.rigid.emplace_back(length * Vector3(own.rigid[a].data()));
  }
  return kind;
}

}  // namespace

ExportedBox::ExportedBox(const StoredResult& result, double length)
    : side(length * result.state.box_length()) {
  if (!result.channels.has_molecules()) {
    const std::vector<int> starts = result.channels.species_starts(result.state.particles);
    for (int a = 0; a < result.channels.species_count(); ++a) {
      kinds.push_back({species_name(result.channels, a), starts[a + 1] - starts[a], {a}});
      for (int i = starts[a]; i < starts[a + 1]; ++i)
        sites.push_back({a, i, stored_place(result, i, length)});
    }
    return;
  }
  const SiteLayout layout(result.present, result.state.particles);
  for (const MoleculeKind& own : result.present.topology.molecules)
    kinds.push_back(exported_kind(result, own, layout.graphs[kinds.size()], length));
  for (const SiteLayout::Molecule& molecule : layout.molecules) {
    Kind& kind = kinds[molecule.kind];
    ++kind.count;
    for (const int particle : layout.sites_of(molecule)) {
      sites.push_back({kind.species[layout.site[particle]], layout.molecule[particle],
                       stored_place(result, particle, length)});
    }
    for (const auto& [parent, child] : layout.graph_of(molecule).tree) {
      Vector3& place = sites[molecule.first + child].place;
      const Vector3 boxes = (place - sites[molecule.first + parent].place) / side;
      place -= side * boxes.array().round().matrix();
    }
  }
}

bool ExportedBox::is_neutral(const std::vector<double>& charges) const {
  if (charges.empty()) return true;
  double sum = 0;
  double size = 0;
  for (const Site& site : sites) {
    sum += charges[site.species];
    size += std::abs(charges[site.species]);
  }
  return std::abs(sum) <= rounding_margin * size;
}

std::vector<ExportedBox::Constraint> ExportedBox::Kind::constraints(const char* program) const {
  if (rigid.empty()) return {};
  const auto arm = [&](int site) { return Vector3((rigid[site] - rigid[0]).normalized()); };
  if (size() > 3 || (size() == 3 && arm(1).cross(arm(2)).norm() < least_sine)) {
    throw InputError(fmt::format(
        "the {} export keeps a rigid molecule by its distances, which hold only two sites or a "
        "triangle; {} is neither, so use --format lammps",
        program, printable(name, 60)));
  }
  std::vector<Constraint> all;
  for (const Pair& pair : excluded) all.push_back({pair, (rigid[pair[0]] - rigid[pair[1]]).norm()});
  return all;
}

std::string species_name(const Channels& channels, int species) {
  return channels.species[species].empty() ? "A" : channels.species[species];
}

}  // namespace pairinv
