#include "io/trajectories/bead_mapping.h"

#include <fmt/ranges.h>
#include <gemmi/elem.hpp>
#include <numeric>
#include <set>

#include "core/error.h"
#include "io/text.h"
#include "measure/molecule_frames.h"

namespace pairinv {
namespace {

/// Of the least width of the cell. At one half, the nearest image is no longer the right one.
constexpr double longest_step = 0.45;

/// The places in the frame, in the order of the ids.
std::vector<int> id_order(const Frame& frame) {
  std::vector<int> order(frame.positions.size());
  std::iota(order.begin(), order.end(), 0);
  if (frame.ids.size() == order.size())
    std::ranges::stable_sort(order, {}, [&](int i) { return frame.ids[i]; });
  return order;
}

/// Of an element, or 0. Force fields begin the name of an atom with its element, as in CA or HW1.
double element_mass(const std::string& name, bool is_atom_name) {
  std::string symbol = name;
  if (is_atom_name) {
    const std::string start = lower_case(name.substr(0, 2));
    symbol = name.substr(0, start == "cl" || start == "br" || start == "si" ? 2 : 1);
  }
  const gemmi::Element element(symbol);
  return symbol.size() > 2 || element == gemmi::El::X ||
                 std::isalpha(static_cast<unsigned char>(symbol.back())) == 0
             ? 0
             : element.weight();
}

bool names_atoms(TrajectoryFormat format) {
  return format == TrajectoryFormat::gro || format == TrajectoryFormat::memory;
}

AtomList atoms_of(const Frame& frame, TrajectoryFormat format) {
  const auto at = [&]<class Value>(const std::vector<Value>& values, int i) {
    return values.size() == frame.positions.size() ? values[i] : Value();
  };
  AtomList list;
  for (const int i : id_order(frame)) {
    Atom& atom = list.atoms.emplace_back(Atom{at(frame.types, i)});
    atom.name = names_atoms(format) ? atom.type : at(frame.elements, i);
    atom.molecule = at(frame.molecules, i);
    if (names_atoms(format)) atom.residue = atom.molecule;
    atom.mass = at(frame.masses, i);
    for (const std::string& name : {atom.name, atom.type}) {
      if (atom.mass == 0 && !name.empty()) atom.mass = element_mass(name, names_atoms(format));
    }
  }
  return list;
}

/// Molecule 0 is LAMMPS's for atoms outside any, but the first of programs that count from 0.
void number_first_molecule(AtomList& list) {
  std::map<Label, long> sizes;
  for (const Atom& atom : list.atoms) ++sizes[atom.molecule];
  const long unnumbered = sizes[no_label];
  if (std::ranges::count_if(sizes, [&](const auto& one) { return one.second == unnumbered; }) < 2)
    return;
  for (Atom& atom : list.atoms) {
    if (atom.molecule == no_label) atom.molecule = ~no_label;
  }
}

}  // namespace

BeadMapping::BeadMapping(const FrameSource& file, const MoleculeOptions& options,
                         const Frame& first)
    : file_(file), channels_(options.channels), atoms_(first.positions.size()), ids_(first.ids) {
  std::ranges::sort(ids_);
  if (const auto twice = std::ranges::adjacent_find(ids_); twice != ids_.end())
    file.fail(fmt::format("the id {} occurs twice; each atom needs its own", *twice));
  AtomList list = atoms_of(first, file.format);
  number_first_molecule(list);
  std::vector<std::vector<int>> groups = list.molecules();
  bool may_be_residues = names_atoms(file.format);
  if (!options.topology.empty()) {
    list = read_atom_list(options.topology);
    if (list.atoms.size() != atoms_)
      file.fail(fmt::format("it has {} atoms, and its topology {}", atoms_, list.atoms.size()));
    if (std::vector<std::vector<int>> own = list.molecules(); own.size() < atoms_) {
      groups = std::move(own);
      may_be_residues = false;
    }
  }

  // The assignment sees only the atoms that count.
  std::vector<Atom> atoms;
  std::vector<int> origins;
  std::vector<int> places(atoms_, -1);
  const std::vector<std::string>& kept = options.kept_types;
  for (int i = 0; i < std::ssize(list.atoms); ++i) {
    const Atom& atom = list.atoms[i];
    if (!kept.empty() &&
        std::ranges::count(kept, atom.type) + std::ranges::count(kept, atom.name) == 0)
      continue;
    places[i] = static_cast<int>(atoms.size());
    atoms.push_back(atom);
    origins.push_back(i);
  }
  if (atoms.empty()) file.fail("no atom has a type that `type` lists");
  for (std::vector<int>& group : groups) {
    for (int& atom : group) atom = places[atom];
    std::erase(group, -1);
  }
  std::erase(groups, std::vector<int>());
  try {
    place_beads(options, atoms, assign_molecules(atoms, groups, may_be_residues, options));
  } catch (const InputError& error) {
    file.fail(error.what());
  }
  for (Bead& bead : beads_) {
    for (Share& share : bead) share.atom = origins[share.atom];
  }
}

std::vector<BeadMapping::Bead> BeadMapping::beads_of(const MoleculeKind& kind,
                                                     const KindMapping& mapping,
                                                     const std::vector<Atom>& atoms,
                                                     const std::vector<int>& molecule) {
  std::vector<Bead> beads(kind.size());
  std::map<std::string, double> masses;
  std::set<int> used;
  for (int s = 0; s < kind.size(); ++s) {
    SiteAtoms site = mapping.empty() ? SiteAtoms{{s}} : mapping[s];
    for (const std::string& name : site.names) {
      const std::optional<int> place = place_named(name, atoms, molecule);
      if (!place)
        throw InputError(fmt::format(
            "the mapping of {} names the atom {}, and the molecule has only atoms{}. Give a "
            "`topology` with those names, or list the atoms of each site by their numbers",
            kind.name, printable(name, 40), types_of(atoms, molecule)));
      site.places.push_back(*place);
    }
    const auto atom_at = [&](int place) -> const Atom& { return atoms[molecule[place]]; };
    const bool are_alike = std::ranges::all_of(site.places, [&](int place) {
      const Atom& first = atom_at(site.places[0]);
      return !first.type.empty() && atom_at(place).type == first.type &&
             atom_at(place).mass == first.mass;
    });
    if (site.weights.empty() && (are_alike || site.places.size() == 1))
      site.weights.assign(site.places.size(), 1);
    for (std::size_t i = site.weights.size(); i < site.places.size(); ++i) {
      const Atom& atom = atom_at(site.places[i]);
      if (!(atom.mass > 0))
        throw InputError(fmt::format(
            "the mass of atom {} of {} is unknown. Give a `topology` with masses, write `mass` or "
            "`element` into the dump, or leave the atom out of the mapping",
            site.places[i] + 1, kind.name));
      site.weights.push_back(masses[atom.type] = atom.mass);
    }
    const double total = to_vector(site.weights).sum();
    for (std::size_t i = 0; i < site.places.size(); ++i)
      beads[s].push_back({site.places[i], site.weights[i] / total});
    used.insert(site.places.begin(), site.places.end());
  }
  std::vector<std::string> listed;
  listed.reserve(masses.size());
  for (const auto& [type, mass] : masses) listed.push_back(fmt::format("{}: {:.5g}", type, mass));
  if (!listed.empty())
    notes_.push_back(fmt::format("the sites of {} are centres of mass, with the masses {{{}}}",
                                 kind.name, printable(fmt::format("{}", fmt::join(listed, ", ")))));
  if (used.size() < molecule.size())
    notes_.push_back(fmt::format("the mapping of {} leaves out {} of its {} atoms", kind.name,
                                 molecule.size() - used.size(), molecule.size()));
  return beads;
}

void BeadMapping::place_beads(const MoleculeOptions& options, const std::vector<Atom>& atoms,
                              const Assignment& found) {
  std::vector<MoleculeKind>& kinds = channels_.topology.molecules;
  double molecules = 0;
  for (const auto& some : found) molecules += static_cast<double>(some.size());
  std::vector<Bead> by_molecule;
  for (std::size_t k = 0; k < kinds.size(); ++k) {
    const std::vector<int>& first = found[k].front();
    kinds[k].fraction = static_cast<double>(found[k].size()) / molecules;
    notes_.push_back(fmt::format("{} molecules are of the kind {}, each with {} atoms{}",
                                 found[k].size(), kinds[k].name, first.size(),
                                 types_of(atoms, first)));
    const std::vector<Bead> pattern = beads_of(kinds[k], options.mappings[k], atoms, first);
    for (const std::vector<int>& molecule : found[k]) {
      for (const Bead& bead : pattern) {
        for (Share& share : by_molecule.emplace_back(bead)) share.atom = molecule[share.atom];
      }
    }
  }
  const SiteLayout layout(channels_, static_cast<int>(by_molecule.size()));
  beads_.resize(by_molecule.size());
  for (std::size_t i = 0; i < beads_.size(); ++i) beads_[layout.sites[i]] = by_molecule[i];
  for (const SiteLayout::Molecule& molecule : layout.molecules) {
    const std::span<const int> own = layout.sites_of(molecule);
    for (const auto& [parent, child] : layout.graph_of(molecule).tree)
      bonds_.push_back({own[parent], own[child]});
  }
}

Frame BeadMapping::sites_of(const Frame& frame, int dimension, bool wraps) const {
  const std::vector<int> order = id_order(frame);
  if (order.size() != atoms_)
    file_.fail(
        fmt::format("this frame has {} atoms, and the first has {}; molecules need the same "
                    "atoms in every frame",
                    order.size(), atoms_));
  if (frame.ids.size() != ids_.size() ||
      (ids_.size() == atoms_ &&
       !std::ranges::equal(order, ids_, {}, [&](int i) { return frame.ids[i]; })))
    file_.fail("this frame has other ids than the first; molecules need the same atoms throughout");

  const FrameGeometry geometry(frame, dimension);
  const NearestImage nearest(geometry);
  const double width = geometry.least_width();
  const auto step = [&](const Vector3& gap, int from, int to) {
    Vector3 shortest = nearest(gap);
    if (shortest.norm() > longest_step * width)
      file_.fail(fmt::format(
          "a molecule is torn: its atoms {} and {} of the file should be neighbours, but lie "
          "{:.3g} apart in a box of width {:.3g}. Check the number and the order of the atoms in "
          "a molecule, and the box{}",
          from + 1, to + 1, shortest.norm(), width,
          ids_.empty() && file_.format == TrajectoryFormat::lammps
              ? "; LAMMPS reorders its atoms, so dump their `id`"
              : ""));
    return shortest;
  };
  Frame made;
  made.cell = frame.cell;
  made.is_periodic = frame.is_periodic;
  for (const Bead& bead : beads_) {
    Vector3 place = frame.positions[order[bead[0].atom]];
    Vector3 centre = bead[0].weight * place;
    for (std::size_t i = 1; i < bead.size(); ++i) {
      place += step(frame.positions[order[bead[i].atom]] - place, bead[i - 1].atom, bead[i].atom);
      centre += bead[i].weight * place;
    }
    made.positions.push_back(wraps ? nearest(centre) : centre);
    made.ids.push_back(made.ids.size());
  }
  for (const auto& [a, b] : bonds_)
    step(made.positions[b] - made.positions[a], beads_[a][0].atom, beads_[b][0].atom);
  const std::vector<int> starts = channels_.species_starts(static_cast<int>(beads_.size()));
  made.species_starts.assign(starts.begin() + 1, starts.end() - 1);
  return made;
}

}  // namespace pairinv
