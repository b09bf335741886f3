#include "io/trajectories/molecule_assignment.h"

#include <fmt/ranges.h>
#include <numeric>
#include <set>

#include "core/error.h"
#include "io/text.h"

namespace pairinv {
namespace {

using Group = std::vector<int>;

std::vector<std::string> type_sequence(const std::vector<Atom>& atoms, const Group& molecule) {
  std::vector<std::string> types;
  for (const int atom : molecule) types.push_back(atoms[atom].type);
  return types;
}

class Assigner {
 public:
  Assigner(const std::vector<Atom>& atoms, const MoleculeOptions& options)
      : atoms_(atoms), options_(options), kinds_(options.channels.topology.molecules) {
    for (std::size_t k = 0; k < kinds_.size(); ++k) {
      std::set<std::string> names;
      int size = is_mapped(k) ? 0 : kinds_[k].size();
      for (const SiteAtoms& site : options.mappings[k]) {
        names.insert(site.names.begin(), site.names.end());
        for (const int place : site.places) size = std::max(size, place + 1);
      }
      sizes_.push_back(std::max<std::size_t>(size, names.size()));
    }
  }

  /// A mapping may leave out atoms.
  [[nodiscard]] bool fits(const Group& group) const {
    for (std::size_t k = 0; k < kinds_.size(); ++k) {
      if (fits(group, k)) return true;
    }
    return false;
  }

  /// Molecules with the same types are of one kind: that which their names, their size or their
  /// number points to.
  [[nodiscard]] Assignment by_groups(const std::vector<Group>& groups) const {
    std::vector<std::vector<Group>> alike;
    std::map<std::vector<std::string>, std::size_t> places;
    for (const Group& group : groups) {
      const auto [place, is_new] = places.try_emplace(type_sequence(atoms_, group), alike.size());
      if (is_new) alike.emplace_back();
      alike[place->second].push_back(group);
    }
    Assignment found(kinds_.size());
    for (const std::vector<Group>& some : alike) {
      const Group& first = some.front();
      if (!fits(first))
        throw InputError(fmt::format(
            "{} molecules have {} atoms{}, but {}. Mend `system.molecules`, turn atoms into sites "
            "with `mapping`, or list the types that count as `type`",
            some.size(), first.size(), types_of(atoms_, first), expected_sizes()));
      const double share = static_cast<double>(some.size()) / static_cast<double>(groups.size());
      const auto doubts = [&](std::size_t k) {
        return std::tuple(!fits(first, k), !is_named_as(first, k), first.size() != sizes_[k],
                          !found[k].empty(), std::abs(share - kinds_[k].fraction));
      };
      std::size_t best = 0;
      for (std::size_t k = 1; k < kinds_.size(); ++k) best = doubts(k) < doubts(best) ? k : best;
      found[best].insert(found[best].end(), some.begin(), some.end());
    }
    return found;
  }

  /// In any order, if the names of the atoms show the kinds.
  [[nodiscard]] std::optional<Assignment> by_names() const {
    std::vector<std::size_t> largest_first(kinds_.size());
    std::iota(largest_first.begin(), largest_first.end(), 0);
    std::ranges::stable_sort(largest_first, std::greater(), [&](auto k) { return sizes_[k]; });
    Assignment found(kinds_.size());
    for (std::size_t next = 0; next < atoms_.size();) {
      const auto kind = std::ranges::find_if(largest_first, [&](std::size_t k) {
        return next + sizes_[k] <= atoms_.size() && is_named_as(run(next, k), k);
      });
      if (kind == largest_first.end()) return std::nullopt;
      found[*kind].push_back(run(next, *kind));
      next += sizes_[*kind];
    }
    // Chains of several lengths may have the same names.
    if (std::ranges::any_of(found, &std::vector<Group>::empty)) return std::nullopt;
    return found;
  }

  /// One kind after the other, as many of each as its fraction says.
  [[nodiscard]] Assignment by_fractions() const {
    Topology sized;
    for (std::size_t k = 0; k < kinds_.size(); ++k)
      sized.molecules.push_back({"", kinds_[k].fraction, std::vector<std::string>(sizes_[k])});
    const auto all = static_cast<int>(atoms_.size());
    if (sized.whole_box(all) != all)
      throw InputError(fmt::format(
          "its {} atoms make no whole number of molecules{}: {}. Check `system.molecules` and "
          "`mapping`, or give a `topology` that says which atoms form a molecule",
          all, kinds_.size() > 1 ? " in the stated fractions" : "", expected_sizes()));
    const std::vector<int> counts = sized.counts(all);
    Assignment found(kinds_.size());
    for (std::size_t k = 0, next = 0; k < kinds_.size(); ++k) {
      for (int copy = 0; copy < counts[k]; ++copy, next += sizes_[k])
        found[k].push_back(run(next, k));
    }
    return found;
  }

  void check(const Assignment& found) const {
    for (std::size_t k = 0; k < kinds_.size(); ++k) {
      if (found[k].empty())
        throw InputError(fmt::format(
            "it has no molecule of the kind {}, with {} atoms. Delete that kind, or give a "
            "`topology` whose types tell it from the others",
            kinds_[k].name, sizes_[k]));
      const Group& first = found[k].front();
      const std::vector<std::string> types = type_sequence(atoms_, first);
      for (const Group& other : found[k]) {
        if (type_sequence(atoms_, other) == types) continue;
        throw InputError(fmt::format(
            "two molecules of the kind {} differ: that from atom {} on has {} atoms{}, and that "
            "from atom {} on has {}{}. Check the number of atoms in a molecule, and list each kind "
            "in `system.molecules`, in the order of the file",
            kinds_[k].name, first[0] + 1, first.size(), types_of(atoms_, first), other[0] + 1,
            other.size(), types_of(atoms_, other)));
      }
      if (!is_mapped(k) && !has_possible_types(first, k))
        throw InputError(fmt::format(
            "the sites of {} are {}, but the file has atoms{}. List the sites in the order of the "
            "atoms, and check `types`",
            kinds_[k].name, printable(fmt::format("{}", fmt::join(kinds_[k].sites, " ")), 60),
            types_of(atoms_, first)));
    }
  }

 private:
  [[nodiscard]] bool is_mapped(std::size_t k) const { return !options_.mappings[k].empty(); }

  [[nodiscard]] bool fits(const Group& group, std::size_t k) const {
    return is_mapped(k) ? group.size() >= sizes_[k] : group.size() == sizes_[k];
  }

  [[nodiscard]] Group run(std::size_t first, std::size_t k) const {
    Group group(sizes_[k]);
    std::iota(group.begin(), group.end(), static_cast<int>(first));
    return group;
  }

  [[nodiscard]] bool is_of_species(const Atom& atom, const std::string& species) const {
    const auto stated = options_.types.find(species);
    return std::ranges::any_of(
        stated == options_.types.end() ? std::vector{species} : stated->second,
        [&](const std::string& type) { return type == atom.type || type == atom.name; });
  }

  [[nodiscard]] bool is_named_as(const Group& group, std::size_t k) const {
    if (!is_mapped(k))
      return std::ranges::equal(group, kinds_[k].sites, [&](int atom, const std::string& species) {
        return is_of_species(atoms_[atom], species);
      });
    return std::ranges::all_of(options_.mappings[k], [&](const SiteAtoms& site) {
      return !site.names.empty() && std::ranges::all_of(site.names, [&](const std::string& name) {
        return place_named(name, atoms_, group).has_value();
      });
    });
  }

  /// Types with other names than the species may be split or merged, but not both.
  [[nodiscard]] bool has_possible_types(const Group& group, std::size_t k) const {
    const std::vector<std::string>& sites = kinds_[k].sites;
    std::set<std::pair<std::string, std::string>> pairs;
    std::set<std::string> types;
    bool are_species = true;
    for (std::size_t s = 0; s < group.size(); ++s) {
      const Atom& atom = atoms_[group[s]];
      if (options_.types.contains(sites[s]) && !is_of_species(atom, sites[s])) return false;
      pairs.emplace(atom.type, sites[s]);
      types.insert(atom.type);
      are_species = are_species && std::ranges::count(options_.channels.species, atom.type) > 0;
    }
    if (are_species && types.size() > 1) return is_named_as(group, k);
    return pairs.size() == std::max(types.size(), std::set(sites.begin(), sites.end()).size());
  }

  [[nodiscard]] std::string expected_sizes() const {
    std::vector<std::string> parts;
    for (std::size_t k = 0; k < kinds_.size(); ++k)
      parts.push_back(is_mapped(k)
                          ? fmt::format("the mapping of {} takes {}", kinds_[k].name, sizes_[k])
                          : fmt::format("{} has {} sites", kinds_[k].name, sizes_[k]));
    return fmt::format("{}", fmt::join(parts, ", and "));
  }

  const std::vector<Atom>& atoms_;
  const MoleculeOptions& options_;
  const std::vector<MoleculeKind>& kinds_;
  std::vector<std::size_t> sizes_;  ///< by kind, the atoms that it needs
};

}  // namespace

Assignment assign_molecules(const std::vector<Atom>& atoms, const std::vector<Group>& groups,
                            bool may_be_residues, const MoleculeOptions& options) {
  const Assigner assigner(atoms, options);
  const bool are_given = groups.size() > 1 && groups.size() < atoms.size() &&
                         (!may_be_residues || std::ranges::all_of(groups, [&](const Group& group) {
                           return assigner.fits(group);
                         }));
  std::optional<Assignment> found = are_given ? assigner.by_groups(groups) : assigner.by_names();
  if (!found) found = assigner.by_fractions();
  assigner.check(*found);
  return *found;
}

std::optional<int> place_named(const std::string& name, const std::vector<Atom>& atoms,
                               const Group& molecule) {
  const std::string own = name.substr(name.rfind(':') + 1);
  const double wanted = parse_number(name.substr(0, name.find(':'))).value_or(1);
  // VOTCA counts the residues of each molecule from 1.
  int residue = 1;
  for (int place = 0; place < std::ssize(molecule); ++place) {
    const Atom& atom = atoms[molecule[place]];
    if (place > 0 && atom.residue != atoms[molecule[place - 1]].residue) ++residue;
    if (residue == wanted && (atom.name == own || (atom.name.empty() && atom.type == own)))
      return place;
  }
  return std::nullopt;
}

std::string types_of(const std::vector<Atom>& atoms, const Group& molecule) {
  if (atoms[molecule.front()].type.empty()) return "";
  return " of the types " +
         printable(fmt::format("{}", fmt::join(type_sequence(atoms, molecule), " ")), 60);
}

}  // namespace pairinv
