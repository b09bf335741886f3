#include "io/input/molecules.h"

#include <fmt/format.h>

#include <set>

#include "io/input/keys.h"
#include "io/input/molecule_files.h"
#include "io/input/species.h"
#include "io/yaml_number.h"

namespace pairinv {
namespace {

constexpr long most_sites = 1000;

std::string plain_name(const InputNode& place, const std::string& name) {
  if (!is_plain_name(name))
    place.fail(fmt::format("\"{}\" cannot be a name; use up to 16 letters, digits and underscores",
                           printable(name, 40)));
  return name;
}

Link read_link(const InputNode& node, Coordinate coordinate, int channel, int size) {
  const int count = sites_of(coordinate);
  if (!node.is_list() || std::ssize(node.items()) != count)
    node.fail(fmt::format("expected the {} sites of one {}, as in [[{}]]", count,
                          coordinate_name(coordinate),
                          std::string("1, 2, 3, 4").substr(0, 3 * count - 2)));
  Link link{channel};
  for (int i = 0; i < count; ++i)
    link.sites.at(i) = static_cast<int>(node.items()[i].integer(1, size)) - 1;
  return link;
}

void read_links(const InputNode& node, Topology& topology, MoleculeKind& kind) {
  for (const Coordinate coordinate : all_coordinates) {
    const InputNode& section = node[coordinate_key(coordinate)];
    if (section && !section.is_map())
      section.fail("expected lists of sites under a name for their potential, as in {b: [[1, 2]]}");
    for (const InputNode& entry : section.children()) {
      if (entry.items().empty()) entry.fail("lists no sites; delete it");
      const int channel = topology.channel_for({coordinate, plain_name(entry, entry.key())});
      for (const InputNode& item : entry.items())
        kind.links.push_back(read_link(item, coordinate, channel, kind.size()));
    }
  }
}

void read_rigid(const InputNode& node, int dimension, MoleculeKind& kind) {
  if (!kind.links.empty()) node.fail("a rigid molecule has no bonded terms; delete one of the two");
  if (std::ssize(node.items()) != kind.size())
    node.fail(fmt::format("expected a position for each of the {} sites", kind.size()));
  for (const InputNode& row : node.items()) {
    if (!row.is_list() || std::ssize(row.items()) < dimension || row.items().size() > 3)
      row.fail(fmt::format("expected {} coordinates", dimension));
    std::array<double, 3>& place = kind.rigid.emplace_back();
    std::ranges::transform(row.items(), place.begin(), &InputNode::number);
    if (dimension == 2 && place[2] != 0) row.fail("lies outside the plane; make z 0");
  }
}

/// Takes over the bonded channels that it uses.
MoleculeKind adopted(MoleculeKind kind, const Topology& from, Topology& into) {
  for (Link& link : kind.links) link.channel = into.channel_for(from.bonded[link.channel]);
  return kind;
}

Topology from_file(const InputNode& node, const fs::path& folder) {
  const std::string name = node.text();
  try {
    return topology_from_file(folder / name);
  } catch (const InputError& error) {
    node.fail(error.what());
  }
}

MoleculeKind read_kind(const InputNode& node, const fs::path& folder, int dimension,
                       Topology& topology) {
  if (node.is_map()) node.allow(key_names("molecule"));
  MoleculeKind kind;
  if (const InputNode& file = node.is_map() ? node["file"] : node) {
    for (const char* key : {"sites", "bonds", "angles", "dihedrals"}) {
      if (node[key]) node[key].fail("the file gives this; delete it or `file`");
    }
    const Topology own = from_file(file, folder);
    if (own.molecules.size() != 1)
      file.fail("holds several kinds of molecule; name it as system.molecules itself");
    kind = adopted(own.molecules[0], own, topology);
  } else {
    for (const InputNode& site : node.required("sites", "[A, B, A]").items())
      kind.sites.push_back(plain_name(site, site.text()));
    if (kind.sites.empty()) node["sites"].fail("is empty; name the species of each site");
    read_links(node, topology, kind);
  }
  kind.name = plain_name(node, node.key());
  if (node["rigid"]) read_rigid(node["rigid"], dimension, kind);
  if (const InputNode& exclude = node["exclude"]) {
    kind.exclude = exclude.text() == "all" ? MoleculeKind::whole
                                           : static_cast<int>(exclude.integer(0, most_sites));
    if (kind.is_rigid() && kind.exclude != MoleculeKind::whole)
      exclude.fail("all pairs of a rigid molecule are excluded; delete it");
  }
  return kind;
}

/// Empty if the links make a molecule.
std::string fault_of(const MoleculeKind& kind, const Topology& topology, int dimension) {
  if (kind.size() > most_sites) return fmt::format("has more than {} sites", most_sites);
  std::set<std::pair<int, std::vector<int>>> seen;
  for (const Link& link : kind.links) {
    const Coordinate coordinate = topology.coordinate_of(link);
    std::vector<int> sites(link.sites.begin(), link.sites.begin() + sites_of(coordinate));
    for (int& site : sites) ++site;
    const std::string name =
        fmt::format("the {} [{}]", coordinate_name(coordinate), fmt::join(sites, ", "));
    if (std::set(sites.begin(), sites.end()).size() < sites.size())
      return fmt::format("names a site twice in {}", name);
    if (sites.front() > sites.back()) std::ranges::reverse(sites);
    // Two potentials of one coordinate could not be told apart.
    if (!seen.emplace(sites_of(coordinate), sites).second)
      return fmt::format("lists {} twice; keep one", name);
    if (coordinate == Coordinate::dihedral && dimension < 3)
      return "has dihedrals, which a plane lacks; delete them";
  }
  const std::vector<int> distances = MoleculeGraph(kind, topology).distances(0);
  if (const auto loose = std::ranges::find(distances, -1); loose != distances.end())
    return fmt::format(
        "has no bonds that lead from site 1 to site {}; add them, or give the molecule as `rigid`",
        loose - distances.begin() + 1);
  return "";
}

void read_kinds(const InputNode& node, const fs::path& folder, int dimension, bool among_states,
                Topology& topology) {
  for (const InputNode& entry : node.children()) {
    if (node.children().size() > 1) static_cast<void>(entry.required("fraction", "0.5"));
    const InputNode& fraction = entry["fraction"];
    if (among_states && fraction && fraction.number() == 0) continue;
    MoleculeKind kind = read_kind(entry, folder, dimension, topology);
    kind.fraction = fraction ? fraction.positive() : 1;
    topology.molecules.push_back(std::move(kind));
  }
  double sum = 0;
  for (const MoleculeKind& kind : topology.molecules) sum += kind.fraction;
  if (std::abs(sum - 1) > rounding_of_thirds)
    node.fail(fmt::format("the fractions of the molecules sum to {:.6g}; make that 1", sum));
  for (MoleculeKind& kind : topology.molecules) kind.fraction /= sum;
}

/// Bonds first, and then by their names, however the input lists them.
void order_channels(const InputNode& node, Topology& topology) {
  Topology ordered{{}, topology.bonded};
  std::ranges::sort(ordered.bonded, {}, [](const BondedChannel& channel) {
    return std::pair(channel.coordinate, channel.label);
  });
  // Some file systems ignore case.
  std::set<std::string> names;
  for (const BondedChannel& channel : ordered.bonded) {
    if (!names.insert(boost::to_lower_copy(channel.name())).second)
      node.fail(fmt::format("two terms are named {}, apart from case; rename one", channel.label));
  }
  for (const MoleculeKind& kind : topology.molecules)
    ordered.molecules.push_back(adopted(kind, topology, ordered));
  topology = std::move(ordered);
}

std::string links_text(const MoleculeKind& kind, const Topology& topology, Coordinate coordinate) {
  std::map<std::string, std::vector<std::string>> by_label;
  for (Link link : kind.links) {
    if (topology.coordinate_of(link) != coordinate) continue;
    for (int& site : link.sites) ++site;
    by_label[topology.bonded[link.channel].label].push_back(
        fmt::format("[{}]", fmt::join(std::span(link.sites).first(sites_of(coordinate)), ", ")));
  }
  std::vector<std::string> entries;
  entries.reserve(by_label.size());
  for (const auto& [label, links] : by_label)
    entries.push_back(fmt::format("\"{}\": [{}]", label, fmt::join(links, ", ")));
  return entries.empty()
             ? ""
             : fmt::format(", {}: {{{}}}", coordinate_key(coordinate), fmt::join(entries, ", "));
}

/// All but its name and its fraction.
std::string kind_text(const MoleculeKind& kind, const Topology& topology) {
  std::string text = fmt::format("sites: [\"{}\"]", fmt::join(kind.sites, "\", \""));
  for (const Coordinate coordinate : all_coordinates)
    text += links_text(kind, topology, coordinate);
  std::vector<std::string> places;
  places.reserve(kind.rigid.size());
  for (const auto& [x, y, z] : kind.rigid)
    places.push_back(fmt::format("[{}, {}, {}]", yaml_number(x), yaml_number(y), yaml_number(z)));
  if (kind.is_rigid()) text += fmt::format(", rigid: [{}]", fmt::join(places, ", "));
  if (kind.exclude == MoleculeKind::whole) return text + ", exclude: all";
  return kind.exclude < 0 ? text : text + fmt::format(", exclude: {}", kind.exclude);
}

}  // namespace

void read_molecules(const InputNode& node, const fs::path& folder, int dimension,
                    Channels& channels, bool among_states) {
  if (dimension == 1) node.fail("molecules need two or three dimensions");
  if (node.is_list() || node["sites"])
    node.fail("expected molecules by name, such as {dimer: {sites: [A, A], bonds: {b: [[1, 2]]}}}");
  Topology& topology = channels.topology = node.is_map() ? Topology() : from_file(node, folder);
  if (node.is_map()) read_kinds(node, folder, dimension, among_states, topology);
  order_channels(node, topology);
  for (const MoleculeKind& kind : topology.molecules) {
    if (const std::string fault = fault_of(kind, topology, dimension); !fault.empty())
      (node[kind.name] ? node[kind.name] : node).fail(kind.name + " " + fault);
  }
  derive_species(channels);
  try {
    if (channels.is_mixture()) check_species_names(channels.species);
  } catch (const InputError& error) {
    node.fail(error.what());
  }
}

void derive_species(Channels& channels) {
  channels.species.clear();
  channels.fractions.clear();
  for (const MoleculeKind& kind : channels.topology.molecules) {
    for (const std::string& name : kind.sites) {
      const int a = channels.species_named(name);
      if (a == channels.species_count()) {
        channels.species.push_back(name);
        channels.fractions.push_back(0);
      }
      channels.fractions[a] += kind.fraction / channels.topology.mean_size();
    }
  }
}

Topology common_topology(const InputNode& states, const std::vector<Topology*>& parts) {
  Topology all;
  const auto place_of = [&](const MoleculeKind& kind) {
    return std::ranges::find(all.molecules, kind.name, &MoleculeKind::name) - all.molecules.begin();
  };
  for (Topology* part : parts) {
    if (part->empty() != parts.front()->empty())
      states.fail("some states have molecules and some do not; give each a system.molecules");
    for (const MoleculeKind& kind : part->molecules) {
      if (place_of(kind) == std::ssize(all.molecules))
        all.molecules.emplace_back(adopted(kind, *part, all)).fraction = 0;
      MoleculeKind& common = all.molecules[place_of(kind)];
      if (kind_text(common, all) != kind_text(kind, *part))
        states.fail(fmt::format("the molecule {} differs between the states; give it another name",
                                kind.name));
      common.fraction += kind.fraction / static_cast<double>(parts.size());
    }
    std::ranges::sort(part->molecules, {}, place_of);
  }
  order_channels(states, all);
  return all;
}

std::string molecules_to_yaml(const Topology& topology) {
  std::vector<std::string> entries;
  entries.reserve(topology.molecules.size());
  for (const MoleculeKind& kind : topology.molecules)
    entries.push_back(fmt::format("\"{}\": {{fraction: {}, {}}}", kind.name,
                                  yaml_number(kind.fraction), kind_text(kind, topology)));
  return fmt::format("{{{}}}", fmt::join(entries, ", "));
}

std::vector<std::string> bonded_labels(const Topology& topology, Coordinate coordinate) {
  std::vector<std::string> labels;
  for (const BondedChannel& channel : topology.bonded) {
    if (channel.coordinate == coordinate) labels.push_back(channel.label);
  }
  return labels;
}

void allow_bonded_entries(const InputNode& section, const Topology& topology) {
  for (const Coordinate coordinate : all_coordinates) {
    const InputNode& entries = section[coordinate_key(coordinate)];
    const std::vector<std::string> labels = bonded_labels(topology, coordinate);
    if (entries && labels.empty())
      entries.fail(
          fmt::format("no molecule has {0}; list them under system.molecules, or delete it",
                      coordinate_key(coordinate)));
    if (entries && !entries.is_map())
      entries.fail(fmt::format("expected entries by name, such as {{{}: ...}}", labels.front()));
    entries.allow(labels);
  }
}

}  // namespace pairinv
