#include "io/trajectories/atom_list.h"

#include <boost/pending/disjoint_sets.hpp>
#include <map>

#include "core/error.h"
#include "core/watch.h"
#include "io/byte_stream.h"
#include "io/python.h"
#include "io/trajectories/frame_formats.h"
#include "io/trajectories/frames_script.h"

namespace pairinv {
namespace {

/// The rows are those that python/pairinv/_binary_frames.py describes.
AtomList atoms_from_rows(std::string_view text) {
  AtomList list;
  std::vector<std::string_view> words;
  const auto number = [&](std::size_t column) {
    return parse_number(words.at(column)).value_or(0);
  };
  const auto word = [&](std::size_t column) { return std::string(words.at(column).substr(1)); };
  while (!text.empty()) {
    split_words(take_line(text), words);
    if (words.at(0) == "0") {
      list.atoms.push_back(
          {word(1), word(2), word(3), label_of(words.at(4)), label_of(words.at(5)), number(6)});
      continue;
    }
    AtomLink link{all_coordinates.at(static_cast<std::size_t>(number(0)) - 1), word(1), {}};
    for (int i = 0; i < sites_of(link.coordinate); ++i)
      link.atoms.at(i) = static_cast<int>(number(2 + i));
    list.links.push_back(link);
  }
  return list;
}

AtomList atoms_through_python(const fs::path& path) {
  const std::string name = printable(path.string());
  const std::optional<std::string> python = find_python("MDAnalysis");
  if (!python) {
    throw std::runtime_error(fmt::format(
        "{} is no LAMMPS data file, and other topologies are read by a Python 3 with MDAnalysis. "
        "Install that (on Debian: python3-mdanalysis), or name such a Python in PAIRINV_PYTHON",
        name));
  }
  PythonProcess script(*python, frames_script, {"atoms", path.string(), ""},
                       PythonProcess::Output::piped_silently);
  char kind = 0;
  std::uint64_t size = 0;
  std::string text;
  if (script.read(&kind, 1) && script.read(&size, sizeof(size))) text.resize(size);
  if (text.empty() || !script.read(text.data(), size)) {
    Watch::heed();
    throw InputError(name + ": MDAnalysis finds no atoms in it, so the file seems damaged");
  }
  if (kind == 'E') throw InputError(fmt::format("{}: {}", name, printable(text, 300)));
  return atoms_from_rows(text);
}

}  // namespace

std::vector<std::vector<int>> AtomList::molecules() const {
  boost::disjoint_sets_with_storage<> sets(atoms.size());
  for (const AtomLink& link : links) {
    if (link.coordinate == Coordinate::bond)
      sets.union_set<std::size_t>(link.atoms[0], link.atoms[1]);
  }
  const bool are_numbered = std::ranges::any_of(
      atoms, [&](const Atom& atom) { return atom.molecule != atoms.front().molecule; });
  std::map<Label, std::size_t> firsts;
  for (std::size_t i = 0; are_numbered && i < atoms.size(); ++i) {
    if (atoms[i].molecule != no_label)
      sets.union_set(firsts.try_emplace(atoms[i].molecule, i).first->second, i);
  }
  std::vector<std::vector<int>> groups;
  std::map<std::size_t, std::size_t> places;
  for (std::size_t i = 0; i < atoms.size(); ++i) {
    const auto [place, is_new] = places.try_emplace(sets.find_set(i), groups.size());
    if (is_new) groups.emplace_back();
    groups[place->second].push_back(static_cast<int>(i));
  }
  return groups;
}

AtomList read_atom_list(const fs::path& path) {
  ByteStream stream(path);
  std::string start;
  stream.append_to(start);
  if (start.empty()) throw InputError(stream.name() + " is empty; let it be written first");
  return is_lammps_data(start) ? read_lammps_data(path) : atoms_through_python(path);
}

}  // namespace pairinv
