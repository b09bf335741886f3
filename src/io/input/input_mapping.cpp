#include "io/input/input_mapping.h"

#include <fmt/ranges.h>

#include "io/input/votca_mapping.h"

namespace pairinv {
namespace {

KindMapping listed_mapping(const InputNode& node) {
  KindMapping mapping;
  for (const InputNode& site : node.items()) {
    if (!site.is_list() || site.items().empty())
      node.fail("expected the atoms of each site, counted from 1, as in [[1, 2], [3, 4]]");
    std::vector<int>& places = mapping.emplace_back().places;
    for (const InputNode& atom : site.items()) {
      const auto place = static_cast<int>(atom.integer(1, most_particles)) - 1;
      if (std::ranges::count(places, place) > 0) atom.fail("this site lists the atom twice");
      places.push_back(place);
    }
  }
  return mapping;
}

VotcaMapping mapping_file(const InputNode& node, const fs::path& folder) {
  const fs::path path = folder / node.text();
  VotcaMapping file;
  try {
    file = read_votca_mapping(path);
  } catch (const InputError& error) {
    node.fail(error.what());
  }
  if (std::ranges::any_of(file.sites, [](const SiteAtoms& site) { return site.names.empty(); }))
    node.fail("a bead of this file has no atoms; list them as its <beads>");
  return file;
}

/// The file's species may have other names than the input's, but not the same in another order.
void require_order(const InputNode& node, const MoleculeKind& given, const MoleculeKind& kind) {
  if (given.sites != kind.sites && std::ranges::is_permutation(given.sites, kind.sites))
    node.fail(fmt::format("its beads are {}; list the sites of {} in that order",
                          printable(fmt::format("{}", fmt::join(given.sites, " ")), 60),
                          kind.name));
}

}  // namespace

std::vector<KindMapping> read_mappings(const InputNode& node, const fs::path& folder,
                                       const Channels& channels) {
  const std::vector<MoleculeKind>& kinds = channels.topology.molecules;
  std::vector<KindMapping> mappings(kinds.size());
  if (!node) return mappings;
  std::vector<std::string> names;
  names.reserve(kinds.size());
  for (const MoleculeKind& kind : kinds) names.push_back(kind.name);
  if (node.is_map()) node.allow(names);

  for (const InputNode& entry :
       node.is_map() || node.is_list() ? node.children() : std::vector{node}) {
    if (entry.is_list() && !node.is_map())
      node.fail(fmt::format("name the molecule, as in {{{}: [[1, 2], [3, 4]]}}", names[0]));
    const std::optional<VotcaMapping> file =
        entry.is_list() ? std::nullopt : std::optional(mapping_file(entry, folder));
    const std::string name = node.is_map()       ? entry.key()
                             : kinds.size() == 1 ? names[0]
                                                 : file->topology.molecules[0].name;
    const auto k = static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
    if (k == kinds.size())
      entry.fail(
          fmt::format("it maps {}, which is no kind of `system.molecules`; write {{{}: FILE}}",
                      printable(name, 40), names[0]));
    if (!mappings[k].empty()) entry.fail(name + " has a mapping already");
    mappings[k] = file ? file->sites : listed_mapping(entry);
    if (std::ssize(mappings[k]) != kinds[k].size())
      entry.fail(fmt::format("it gives {} sites, and {} has {}", mappings[k].size(), name,
                             kinds[k].size()));
    if (file) require_order(entry, file->topology.molecules[0], kinds[k]);
  }
  return mappings;
}

}  // namespace pairinv
