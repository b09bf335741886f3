// GROMACS 2019 is the last release that takes tables for pairs.

#include <cmath>

#include <fmt/ranges.h>
#include "core/error.h"
#include "io/export/dynamics_model.h"
#include "io/export/exported_box.h"
#include "io/text.h"

namespace pairinv {
namespace {

constexpr int pair_rows = 2000;
/// The function type of a tabulated bond, angle or dihedral.
constexpr int tabulated = 8;
/// The numbers in a .gro file have five digits.
constexpr int numbers_wrap = 100000;

/// GROMACS finds a pair's table by the names of its two energy groups.
std::string groups_of(const Channels& channels, int pair, char gap) {
  const auto [a, b] = channels.species_of(pair);
  return species_name(channels, a) + gap + species_name(channels, b);
}

std::string pair_table(const DynamicsPotential& potential, double end) {
  std::string text = "# r, four columns that are not used, U and F; so C6 = 0 and C12 = 1\n";
  const double step = potential.outer / pair_rows;
  for (int i = 0; (i - 2) * step < end; ++i) {
    const double r = i * step;
    text += fmt::format("{:.12g} 0 0 0 0 {:.10g} {:.10g}\n", r, potential.continued(r),
                        potential.continued_force(r));
  }
  return text;
}

std::string molecule_type_text(const StoredResult& result, const DynamicsModel& model,
                               const ExportedBox::Kind& kind, int number) {
  const std::vector<double> charges = model.charges(molar_coulomb_constant);
  std::string text = fmt::format("\n[ moleculetype ]\n; \"{}\"\nM{} 0\n\n[ atoms ]\n",
                                 printable(kind.name, 60), number);
  for (int site = 0; site < kind.size(); ++site) {
    const int species = kind.species[site];
    text +=
        fmt::format("{0} T{1} 1 M{2} {3:.5} {0} {4:.12g}\n", site + 1, species + 1, number,
                    species_name(result.channels, species), charges.empty() ? 0 : charges[species]);
  }
  const auto add = [&](const std::string& title, const std::string& rows) {
    if (!rows.empty()) text += fmt::format("\n[ {} ]\n{}", title, rows);
  };
  for (const Coordinate coordinate : all_coordinates) {
    std::string rows;
    for (const Link& link : kind.links) {
      const BondedGrid& table = model.bonded[link.channel];
      if (table.channel.coordinate != coordinate) continue;
      for (int i = 0; i < sites_of(coordinate); ++i)
        rows += fmt::format("{} ", link.sites.at(i) + 1);
      rows += fmt::format("{} {} 1\n", tabulated, table.number);
    }
    add(coordinate_key(coordinate), rows);
  }
  std::string constraints;
  for (const auto& [sites, distance] : kind.constraints("GROMACS"))
    constraints += fmt::format("{} {} 1 {:.12g}\n", sites[0] + 1, sites[1] + 1, distance);
  add("constraints", constraints);
  std::string exclusions;
  for (const auto& [a, b] : kind.excluded) exclusions += fmt::format("{} {}\n", a + 1, b + 1);
  add("exclusions", exclusions);
  return text;
}

std::string topology_text(const StoredResult& result, const DynamicsModel& model,
                          const ExportedBox& box) {
  std::string text = "; A topology from pairinv\n[ defaults ]\n1 1 no 1 1\n\n[ atomtypes ]\n";
  for (int a = 0; a < result.channels.species_count(); ++a)
    text += fmt::format("T{} {} 0 A 0 1\n", a + 1, site_mass(model.units));
  std::string counts;
  int number = 0;
  for (const ExportedBox::Kind& kind : box.kinds) {
    text += molecule_type_text(result, model, kind, ++number);
    counts += fmt::format("M{} {}\n", number, kind.count);
  }
  return text + "\n[ system ]\npairinv\n\n[ molecules ]\n" + counts;
}

std::string configuration_text(const Channels& channels, const ExportedBox& box) {
  std::string text =
      fmt::format("An equilibrated configuration from pairinv\n{}\n", box.sites.size());
  int id = 0;
  int number = 0;
  for (const ExportedBox::Kind& kind : box.kinds) {
    ++number;
    for (int i = 0; i < kind.count * kind.size(); ++i) {
      const ExportedBox::Site& site = box.sites[id++];
      text += fmt::format("{:5}M{:<4}{:>5.5}{:5}{:12.7f}{:12.7f}{:12.7f}\n",
                          (site.molecule + 1) % numbers_wrap, number,
                          species_name(channels, site.species), id % numbers_wrap, site.place[0],
                          site.place[1], site.place[2]);
    }
  }
  return text + fmt::format("{0:.7f} {0:.7f} {0:.7f}\n", box.side);
}

std::string index_text(const Channels& channels, const ExportedBox& box) {
  std::string text = "; The species, which are the energy groups\n[ System ]\n";
  std::vector<std::string> groups(channels.species_count());
  int id = 0;
  for (const ExportedBox::Site& site : box.sites) {
    text += fmt::format("{}\n", ++id);
    groups[site.species] += fmt::format("{}\n", id);
  }
  for (int a = 0; a < channels.species_count(); ++a)
    text += fmt::format("[ {} ]\n{}", species_name(channels, a), groups[a]);
  return text;
}

std::string parameter_text(const Channels& channels, const DynamicsModel& model, double reach) {
  std::vector<std::string> groups;
  std::vector<std::string> tables;
  groups.reserve(channels.species.size());
  for (int a = 0; a < channels.species_count(); ++a) groups.push_back(species_name(channels, a));
  for (int pair = 1; pair < channels.pairs(); ++pair)
    tables.push_back(groups_of(channels, pair, ' '));
  const double step = model.time_step(site_mass(model.units));
  return fmt::format(
      "integrator = sd\ndt = {:.3g}\nnsteps = 20000\nnstxout-compressed = 100\n"
      "tc-grps = System\ntau-t = {:.3g}\nref-t = {temperature:.10g}\ngen-vel = yes\n"
      "gen-temp = {temperature:.10g}\nlincs-order = 8\nlincs-iter = 2\n"
      "; The tables are zero beyond their cutoffs, and the rest is the list's buffer.\n"
      "cutoff-scheme = group\nnstlist = 5\nrlist = {reach:.8g}\nrvdw = {reach:.8g}\n"
      "rcoulomb = {reach:.8g}\ntable-extension = {spacing:.4g}\nvdwtype = user\n"
      "coulombtype = {coulomb}\nfourierspacing = {mesh:.4g}\nenergygrps = {groups}\n"
      "energygrp-table = {tables}\n",
      step, damping_steps * step,
      fmt::arg("temperature", model.thermal_energy / molar_gas_constant), fmt::arg("reach", reach),
      fmt::arg("spacing", model.spacing),
      fmt::arg("coulomb", model.tail.empty() ? "cut-off" : "pme"), fmt::arg("mesh", reach / 10),
      fmt::arg("groups", fmt::format("{}", fmt::join(groups, " "))),
      fmt::arg("tables", fmt::format("{}", fmt::join(tables, " "))));
}

}  // namespace

Export export_gromacs(const StoredResult& result, const fs::path& output) {
  const DynamicsModel model(result, molar_units(result.units), "GROMACS");
  if (result.state.dimension != 3)
    throw InputError("GROMACS has only three dimensions; use --format lammps or hoomd");
  const std::string stem = output.stem().string();
  if (!std::ranges::all_of(stem, [](unsigned char one) {
        return std::isalnum(one) != 0 || one == '-' || one == '_' || one == '.';
      })) {
    throw InputError(
        "the name of a GROMACS table goes into a command, so it may hold only letters, digits, "
        "dots, - and _; change --output");
  }
  const Channels& channels = result.channels;
  const double half = model.length * result.state.box_length() / 2;
  const double needed = std::max(model.cutoff(), model.tail.empty() ? 0 : 3 * model.spacing);
  const double reach =
      std::max(std::min(needed + skin_in_spacings * model.spacing, 0.999 * half), model.cutoff());

  Export made{{}, model.remarks()};
  const auto add = [&](const std::string& name, const std::string& text) {
    made.files.push_back({output.parent_path() / name, text});
  };
  // The plain name is the table of the groups that have no other.
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    std::vector<std::string> remarks = model.pairs[pair].remarks;
    if (!model.tail.empty()) remarks.emplace_back("it holds no part of the Coulomb tail: keep PME");
    add(stem + (pair == 0 ? "" : "_" + groups_of(channels, pair, '_')) + ".xvg",
        export_header(result, pair, remarks, model.units, model.units.names()) +
            pair_table(model.pairs[pair], reach + 2 * model.spacing));
  }
  std::string bonded_files;
  int channel = channels.size();
  for (const BondedGrid& table : model.bonded) {
    const std::string name =
        fmt::format("{}_{}{}.xvg", stem, table.channel.name().front(), table.number);
    std::string text = export_header(result, channel++, {}, model.units, model.units.names());
    for (const auto& [x, value, force] : table.rows)
      text += fmt::format("{:.12g} {:.10g} {:.10g}\n", x, value, force);
    add(name, text);
    bonded_files += (bonded_files.empty() ? " -tableb " : " ") + name;
  }
  if (result.configuration.empty()) {
    made.notes.emplace_back(no_configuration_note);
    return made;
  }
  const ExportedBox box(result, model.length);
  add("topol.top", topology_text(result, model, box));
  add("conf.gro", configuration_text(channels, box));
  add("index.ndx", index_text(channels, box));
  // grompp warns of a uniform background.
  add("grompp.mdp", fmt::format("; For GROMACS 2019. Run these two commands in this folder.\n"
                                "; gmx grompp -n index.ndx{}\n; gmx mdrun -table {}.xvg{}\n{}",
                                box.is_neutral(model.tail.values) ? "" : " -maxwarn 1", stem,
                                bonded_files, parameter_text(channels, model, reach)));
  return made;
}

}  // namespace pairinv
