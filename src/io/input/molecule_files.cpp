#include "io/input/molecule_files.h"

#include <set>

#include "core/error.h"
#include "io/input/votca_mapping.h"
#include "io/text.h"
#include "io/trajectories/atom_list.h"

namespace pairinv {
namespace {

constexpr std::size_t longest_plain_name = 16;

/// Gives different names of a file different names of letters, digits and underscores.
class PlainNames {
 public:
  const std::string& operator()(const std::string& name) {
    const auto [place, is_new] = given_.try_emplace(name);
    if (!is_new) return place->second;
    std::string stem = name.empty() ? "X" : name.substr(0, longest_plain_name);
    std::ranges::replace_if(
        stem, [](char sign) { return std::isalnum(static_cast<unsigned char>(sign)) == 0; }, '_');
    return place->second = unused(stem);
  }

  std::string unused(const std::string& stem) {
    std::string name = stem;
    for (int copy = 2; !taken_.insert(name).second; ++copy) {
      const std::string ending = fmt::format("_{}", copy);
      name = stem.substr(0, longest_plain_name - ending.size()) + ending;
    }
    return name;
  }

 private:
  std::map<std::string, std::string> given_;
  std::set<std::string> taken_;
};

/// By type. LAMMPS numbers its types, so they take the names of their atoms if those match them one
/// to one.
std::map<std::string, std::string> species_by_type(const std::vector<Atom>& atoms) {
  std::set<std::pair<std::string, std::string>> pairs;
  std::set<std::string> names;
  std::map<std::string, std::string> species;
  for (const Atom& atom : atoms) {
    pairs.emplace(atom.type, atom.name);
    names.insert(atom.name);
    species[atom.type] = atom.type;
  }
  const bool are_named =
      pairs.size() == names.size() && pairs.size() == species.size() && !names.contains("");
  PlainNames plain;
  for (const auto& [type, name] : pairs)
    species[type] = plain(are_named && is_count(type) ? name : type);
  return species;
}

Topology kinds_in(const AtomList& list) {
  const std::vector<std::vector<int>> molecules = list.molecules();
  const std::map<std::string, std::string> species = species_by_type(list.atoms);
  std::vector<MoleculeKind> each(molecules.size());
  std::vector<std::array<int, 2>> places(list.atoms.size());  // the molecule, and the site
  for (int m = 0; m < std::ssize(molecules); ++m) {
    for (const int atom : molecules[m]) {
      places[atom] = {m, each[m].size()};
      each[m].sites.push_back(species.at(list.atoms[atom].type));
    }
  }
  Topology topology;
  std::map<Coordinate, PlainNames> labels;
  for (const AtomLink& given : list.links) {
    Link link{topology.channel_for({given.coordinate, labels[given.coordinate](given.type)})};
    const int count = sites_of(given.coordinate);
    const int molecule = places[given.atoms[0]][0];
    for (int i = 0; i < count; ++i) {
      if (places[given.atoms.at(i)][0] != molecule)
        throw InputError(fmt::format("one of its {} joins the atoms {} and {} of two molecules",
                                     coordinate_key(given.coordinate), given.atoms[0] + 1,
                                     given.atoms.at(i) + 1));
      link.sites.at(i) = places[given.atoms.at(i)][1];
    }
    // Every coordinate is the same when it is read backwards.
    if (link.sites[0] > link.sites.at(count - 1))
      std::reverse(link.sites.begin(), link.sites.begin() + count);
    each[molecule].links.push_back(link);
  }

  const auto key = [](const Link& link) { return std::pair(link.channel, link.sites); };
  PlainNames names;
  for (std::size_t m = 0; m < each.size(); ++m) {
    MoleculeKind& one = each[m];
    std::ranges::sort(one.links, {}, key);
    const auto known = std::ranges::find_if(topology.molecules, [&](const MoleculeKind& kind) {
      return kind.sites == one.sites && std::ranges::equal(kind.links, one.links, {}, key, key);
    });
    if (known != topology.molecules.end()) {
      ++known->fraction;
      continue;
    }
    const Atom& first = list.atoms[molecules[m].front()];
    const bool is_residue =
        !first.residue_name.empty() && first.residue == list.atoms[molecules[m].back()].residue;
    one.name = names.unused(is_residue ? PlainNames()(first.residue_name) : "molecule");
    topology.molecules.push_back(one);
  }
  for (MoleculeKind& kind : topology.molecules) kind.fraction /= static_cast<double>(each.size());
  return topology;
}

Topology with_plain_names(Topology topology) {
  PlainNames species;
  std::map<Coordinate, PlainNames> labels;
  for (MoleculeKind& kind : topology.molecules) {
    kind.name = PlainNames()(kind.name);
    for (std::string& site : kind.sites) site = species(site);
  }
  for (BondedChannel& channel : topology.bonded)
    channel.label = labels[channel.coordinate](channel.label);
  return topology;
}

}  // namespace

Topology topology_from_file(const fs::path& path) {
  if (lower_case(path.extension().string()) == ".xml")
    return with_plain_names(read_votca_mapping(path).topology);
  const AtomList list = read_atom_list(path);
  try {
    if (list.links.empty())
      throw InputError("it has no bonds; name a file that has, or list the sites and bonds");
    return kinds_in(list);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", printable(path.string()), error.what()));
  }
}

}  // namespace pairinv
