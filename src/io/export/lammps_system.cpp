#include "io/export/lammps_system.h"

#include <fmt/ranges.h>
#include "core/error.h"

namespace pairinv {
namespace {

constexpr int deepest_special = 3;
constexpr int histogram_bins = 180;

std::string section_name(const BondedGrid& table) {
  return suffixed("PAIRINV", table.channel.name());
}

/// LAMMPS refuses a dihedral at both -180 and 180.
std::size_t row_count(const BondedGrid& table) {
  return table.rows.size() - (table.channel.coordinate == Coordinate::dihedral ? 1 : 0);
}

/// Whether the excluded pairs are just those within so many bonds.
bool has_depth(const ExportedBox::Kind& kind, int depth) {
  if (!kind.rigid.empty()) return false;
  std::vector<ExportedBox::Pair> within;
  for (int a = 0; a < kind.size(); ++a) {
    for (int b = a + 1; b < kind.size(); ++b) {
      if (kind.apart[a][b] <= depth) within.push_back({a, b});
    }
  }
  return within == kind.excluded;
}

}  // namespace

std::string lammps_bonded_tables(const StoredResult& result, const DynamicsModel& model,
                                 const std::string& unit_names) {
  std::string text;
  int channel = result.channels.size();
  for (const BondedGrid& table : model.bonded) {
    text += fmt::format("\n{}\n{}\nN {}\n\n",
                        export_header(result, channel++, {}, model.units, unit_names),
                        section_name(table), row_count(table));
    for (std::size_t i = 0; i < row_count(table); ++i) {
      const auto& [x, value, force] = table.rows[i];
      text += fmt::format("{} {:.14g} {:.12g} {:.12g}\n", i + 1, x, value, force);
    }
  }
  return text;
}

LammpsSystem::LammpsSystem(const StoredResult& result, const DynamicsModel& model)
    : box(result, model.length), result_(result), model_(model) {
  if (result.channels.has_molecules()) choose_exclusions();
}

void LammpsSystem::choose_exclusions() {
  for (depth_ = 0; depth_ <= deepest_special; ++depth_) {
    if (std::ranges::all_of(box.kinds,
                            [&](const ExportedBox::Kind& kind) { return has_depth(kind, depth_); }))
      return;
  }
  depth_ = 1;
  // Ewald's sum is corrected only for the pairs that are special.
  is_by_molecule_ =
      model_.tail.empty() && std::ranges::all_of(box.kinds, [](const ExportedBox::Kind& kind) {
        return 2 * std::ssize(kind.excluded) == kind.size() * (kind.size() - 1L);
      });
  has_free_bonds_ = !is_by_molecule_;
  if (std::ranges::any_of(box.kinds, [](const ExportedBox::Kind& kind) {
        return kind.size() > 1 && kind.excluded.empty();
      })) {
    throw InputError(
        "LAMMPS excludes the bonded pairs of all molecules or of none, and here only some kinds "
        "have `exclude: 0`; use --format hoomd, openmm or gromacs");
  }
}

int LammpsSystem::types_of(Coordinate coordinate) const {
  return static_cast<int>(std::ranges::count(result_.channels.topology.bonded, coordinate,
                                             &BondedChannel::coordinate)) +
         (coordinate == Coordinate::bond && has_free_bonds_ ? 1 : 0);
}

std::vector<std::vector<int>> LammpsSystem::rows_of(const ExportedBox::Kind& kind,
                                                    Coordinate coordinate) const {
  std::vector<std::vector<int>> rows;
  for (const Link& link : kind.links) {
    const BondedGrid& table = model_.bonded[link.channel];
    if (table.channel.coordinate != coordinate) continue;
    std::vector<int>& row = rows.emplace_back(1, table.number + 1);
    row.insert(row.end(), link.sites.begin(), link.sites.begin() + sites_of(coordinate));
  }
  if (coordinate != Coordinate::bond || !has_free_bonds_) return rows;
  for (const auto& [a, b] : kind.excluded) {
    if (!kind.rigid.empty() || kind.apart[a][b] > 1) rows.push_back({types_of(coordinate), a, b});
  }
  return rows;
}

double LammpsSystem::span(bool of_exclusions) const {
  double longest = 0;
  for (const ExportedBox::Kind& kind : box.kinds) {
    double bond = 0;
    int bonds = 0;
    for (const Link& link : kind.links) {
      const BondedGrid& table = model_.bonded[link.channel];
      if (table.channel.coordinate == Coordinate::bond) bond = std::max(bond, table.common.to);
      for (int i = 1; i < sites_of(table.channel.coordinate); ++i)
        bonds = std::max(bonds, kind.apart[link.sites.front()][link.sites.at(i)]);
    }
    for (const auto& [a, b] : kind.excluded) {
      if (of_exclusions) bonds = std::max(bonds, kind.apart[a][b]);
      if (!kind.rigid.empty()) longest = std::max(longest, (kind.rigid[a] - kind.rigid[b]).norm());
    }
    longest = std::max(longest, bonds * bond);
  }
  return std::min(longest, box.side / 2);
}

std::string LammpsSystem::data_text() const {
  const int dimension = result_.state.dimension;
  const bool has_molecules = result_.channels.has_molecules();
  std::string head =
      fmt::format("An equilibrated configuration from pairinv\n\n{} atoms\n{} atom types\n",
                  box.sites.size(), result_.channels.species_count());
  std::string text =
      fmt::format("\n0 {0} xlo xhi\n0 {0} ylo yhi\n{1} {2} zlo zhi\n\nAtoms\n\n", box.side,
                  dimension == 3 ? 0 : -box.side / 2, box.side / (4 - dimension));
  int id = 0;
  for (const ExportedBox::Site& site : box.sites) {
    const Vector3 image = (site.place / box.side).array().floor();
    const Vector3 at = site.place - box.side * image;
    text += fmt::format("{}{} {}{} {:.12g} {:.12g} {:.12g}", ++id,
                        has_molecules ? fmt::format(" {}", site.molecule + 1) : "",
                        site.species + 1, model_.tail.empty() ? "" : " 0", at[0], at[1], at[2]);
    for (int axis = 0; has_molecules && axis < 3; ++axis)
      text += fmt::format(" {}", std::lround(image[axis]));
    text += '\n';
  }
  for (const Coordinate coordinate : all_coordinates) {
    if (types_of(coordinate) == 0) continue;
    std::string section;
    int count = 0;
    int first = 1;
    for (const ExportedBox::Kind& kind : box.kinds) {
      const std::vector<std::vector<int>> rows = rows_of(kind, coordinate);
      for (int copy = 0; copy < kind.count; ++copy, first += kind.size()) {
        for (std::vector<int> row : rows) {
          std::for_each(row.begin() + 1, row.end(), [&](int& site) { site += first; });
          section += fmt::format("{} {}\n", ++count, fmt::join(row, " "));
        }
      }
    }
    head += fmt::format("{} {}\n{} {} types\n", count, coordinate_key(coordinate),
                        types_of(coordinate), coordinate_name(coordinate));
    const char* title = std::array{"Bonds", "Angles", "Dihedrals"}.at(sites_of(coordinate) - 2);
    if (count > 0) text += fmt::format("\n{}\n\n{}", title, section);
  }
  return head + text;
}

std::string LammpsSystem::reading(const std::string& table) const {
  const bool charged = !model_.tail.empty();
  std::string text = fmt::format("dimension {}\n", result_.state.dimension);
  if (result_.channels.has_molecules()) {
    const auto weight = [&](int bonds) { return bonds > depth_ ? 1 : 0; };
    text += fmt::format("atom_style {}\nspecial_bonds lj/coul {} {} {}\n",
                        charged ? "full" : "molecular", weight(1), weight(2), weight(3));
    text += fmt::format(
        "comm_modify cutoff {:.4g}\n",
        std::max(span(has_free_bonds_), model_.cutoff()) + 2 * skin_in_spacings * model_.spacing);
  } else {
    text += fmt::format("atom_style {}\n", charged ? "charge" : "atomic");
  }
  return text +
         fmt::format("read_data \"{}.data\"\nmass {} {}  # the structure does not depend on it\n",
                     table, result_.channels.is_mixture() ? "*" : "1", site_mass(model_.units));
}

std::string LammpsSystem::bonded_styles(const std::string& table) const {
  std::string text;
  for (const Coordinate coordinate : all_coordinates) {
    const std::string name = coordinate_name(coordinate);
    const bool has_free = coordinate == Coordinate::bond && has_free_bonds_;
    for (const BondedGrid& one : model_.bonded) {
      if (one.channel.coordinate != coordinate) continue;
      if (one.number == 0) {
        text += fmt::format("{}_style {}table spline {}\n", name, has_free ? "hybrid zero " : "",
                            row_count(one));
      }
      text += fmt::format("{}_coeff {} {}\"{}\" {}\n", name, one.number + 1,
                          has_free ? "table " : "", table, section_name(one));
    }
    if (!has_free) continue;
    text += types_of(coordinate) == 1 ? "bond_style zero\nbond_coeff 1"
                                      : fmt::format("bond_coeff {} zero", types_of(coordinate));
    text += "  # these bonds have no force; they only exclude their pairs\n";
  }
  return text + (is_by_molecule_ ? "neigh_modify exclude molecule/intra all\n" : "");
}

std::string LammpsSystem::fixes(double damping) const {
  std::string text;
  bool has_loose = false;
  int first = 1;
  for (const ExportedBox::Kind& kind : box.kinds) {
    if (kind.count == 0) continue;
    has_loose = has_loose || kind.rigid.empty();
    if (!kind.rigid.empty())
      text += fmt::format("group bodies molecule {}:{}\n", first, first + kind.count - 1);
    first += kind.count;
  }
  const char* loose = text.empty() ? "all" : "loose";
  const std::string bath = fmt::format("langevin {0} {0} {1:.3g}", result_.temperature, damping);
  if (!text.empty()) {
    text += fmt::format("fix bodies bodies rigid/small molecule {} 3\n", bath);
    if (has_loose) text += "group loose subtract all bodies\n";
  }
  if (has_loose)
    text += fmt::format("fix move {0} nve\nfix heat {0} {1} 2 zero yes\n", loose, bath);
  return text + (result_.state.dimension == 2 ? "fix flat all enforce2d\n" : "");
}

std::string LammpsSystem::histograms(const std::string& table, const char* units) const {
  std::string text;
  for (int bonded = 0; bonded < std::ssize(model_.bonded); ++bonded) {
    if (std::ranges::none_of(box.kinds, [&](const ExportedBox::Kind& kind) {
          return kind.count > 0 && std::ranges::count(kind.links, bonded, &Link::channel) > 0;
        }))
      continue;
    const BondedGrid& one = model_.bonded[bonded];
    const Coordinate coordinate = one.channel.coordinate;
    const Interval range = coordinate == Coordinate::bond ? one.common : domain_of(coordinate);
    text += fmt::format(
        "\n# LAMMPS cannot bin one type alone, so the frames are read again without the others.\n"
        "clear\nunits {}\n{}pair_style zero {:.4g}\npair_coeff * *\nneighbor 0 bin\n",
        units, reading(table), model_.spacing);
    for (const Coordinate other : all_coordinates) {
      if (types_of(other) > 0)
        text += fmt::format("{0}_style zero\n{0}_coeff *\n", coordinate_name(other));
    }
    text += fmt::format(
        "delete_bonds all multi\ndelete_bonds all {0} {1} undo remove\n"
        "compute values all {0}/local {2}\n"
        "fix bins all ave/histo ${{every}} 1 ${{every}} {3:.6g} {4:.6g} {5} c_values mode vector "
        "ave running overwrite file \"{6}.{7}\"\nthermo 100000000\n"
        "rerun \"{6}.dump\" dump x y{8} box no\n",
        coordinate_name(coordinate), one.number + 1,
        std::array{"dist", "theta", "phi"}.at(sites_of(coordinate) - 2), range.from, range.to,
        histogram_bins, table, one.channel.name(), result_.state.dimension == 3 ? " z" : "");
  }
  return text;
}

}  // namespace pairinv
