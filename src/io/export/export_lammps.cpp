#include <cmath>

#include "core/error.h"
#include "io/export/export.h"
#include "measure/grids.h"

namespace pairinv {
namespace {

constexpr int table_rows = 20000;
constexpr double skin_in_spacings = 0.3;
/// A neighbour list has room for so many times the mean number, and never less than by default.
/// LAMMPS wants a page to hold ten lists.
constexpr double crowding = 3;
constexpr long usual_neighbours = 2000;
constexpr long usual_page = 100000;
constexpr long lists_a_page = 10;

/// LAMMPS's `lj` units, or its `real` ones.
struct UnitStyle {
  Units units;
  const char* name;
  double mass;
  double coulomb_constant;
  double time;  ///< its time unit, in length × sqrt(mass / energy)
};

UnitStyle unit_style(const Units& units) {
  if (units.reduced()) return {{}, "lj", 1, 1, 1};
  return {{"angstrom", "kcal/mol"}, "real", 40, 332.06371, 1 / 48.88821291};
}

/// The table holds the real-space part of a Coulomb tail, and LAMMPS's Ewald sum adds the rest.
struct Coulomb {
  Charges charges;
  double cutoff = 0;  ///< LAMMPS wants one for all pairs
  double eta = 0;
};

Coulomb coulomb_tail(const StoredResult& result) {
  Coulomb coulomb{charges_of(result.channels, result.potentials)};
  if (coulomb.charges.empty()) return {};
  if (result.state.dimension != 3 || coulomb.charges.alpha != 2) {
    throw InputError(fmt::format(
        "LAMMPS sums only the 3D Coulomb tail, and this one has alpha = {} in {}D; it must not be "
        "cut off, so use `pairinv simulate` with the potential in summary.yaml",
        coulomb.charges.alpha, result.state.dimension));
  }
  coulomb.cutoff = 3 * result.state.spacing();
  for (int pair = 0; pair < result.channels.pairs(); ++pair)
    coulomb.cutoff = std::max(coulomb.cutoff, export_cutoff(result, pair));
  coulomb.eta = 3.2 / coulomb.cutoff;
  return coulomb;
}

std::string keyword(const StoredResult& result, int pair) {
  return suffixed("PAIRINV", result.channels.pair_name(pair));
}

std::string table_text(const std::string& name, const DynamicsPotential& potential) {
  std::string text =
      fmt::format("\n{}\nN {} RSQ {} {}\n\n", name, table_rows, potential.inner, potential.outer);
  for (int i = 0; i < table_rows; ++i) {
    const double r = std::sqrt(
        std::lerp(square(potential.inner), square(potential.outer), i / (table_rows - 1.0)));
    text += fmt::format("{} {:.14g} {:.12g} {:.12g}\n", i + 1, r, potential.value(r),
                        potential.force(r));
  }
  return text;
}

std::string data_text(const StoredResult& result, double length, bool charged) {
  const int dimension = result.state.dimension;
  const double side = length * result.state.box_length();
  std::string text = fmt::format(
      "An equilibrated configuration from pairinv\n\n{} atoms\n{} atom types\n\n0 {} xlo xhi\n"
      "0 {} ylo yhi\n{} {} zlo zhi\n\nAtoms\n\n",
      result.state.particles, result.channels.species_count(), side, side,
      dimension == 3 ? 0 : -side / 2, side / (4 - dimension));
  const std::vector<int> starts = result.channels.species_starts(result.state.particles);
  for (int i = 0; i < result.state.particles; ++i) {
    const double* at = &result.configuration.at(i * dimension + dimension - 1) - (dimension - 1);
    text += fmt::format("{} {}{} {:.12g} {:.12g} {:.12g}\n", i + 1,
                        std::ranges::upper_bound(starts, i) - starts.begin(), charged ? " 0" : "",
                        length * at[0], length * at[1], dimension == 3 ? length * at[2] : 0);
  }
  return text;
}

/// A small part of the period of the stiffest collision that is at all common.
double time_step(const DynamicsPotential& potential, double spacing, double mass) {
  double stiffness = 100 * potential.thermal_energy / square(spacing);
  const double step = 1e-3 * potential.outer;
  double lowest = 0;
  const double closest = std::max(potential.inner, 0.1 * std::min(spacing, potential.outer / 3));
  for (int i = 1000; i * step > closest + step; --i) {
    const double r = i * step;
    lowest = std::min(lowest, potential.value(r));
    if (potential.value(r) > lowest + 8 * potential.thermal_energy && potential.value(r) > 0) break;
    if (i < 990)
      stiffness = std::max(stiffness, (potential.force(r - step) - potential.force(r)) / step);
  }
  return 0.2 * std::sqrt(mass / 2 / stiffness);
}

std::string input_text(const StoredResult& result, const std::vector<DynamicsPotential>& potentials,
                       const Coulomb& coulomb, const std::string& table) {
  const UnitStyle style = unit_style(result.units);
  const double length = result.units.length_in(style.units);
  const double spacing = length * result.state.spacing();
  const bool charged = coulomb.eta > 0;
  const bool flat = result.state.dimension == 2;
  std::string text = fmt::format(
      "# Runs the table beside it and writes g(r). `lmp -in FILE -var steps N` runs longer.\n{}"
      "variable steps index 20000\nunits {}\ndimension {}\natom_style {}\nread_data \"{}.data\"\n"
      "mass {} {}  # the structure does not depend on it\n\n"
      "pair_style table linear {}{}\n",
      verdict_comment(result), style.name, result.state.dimension, charged ? "charge" : "atomic",
      table, result.channels.is_mixture() ? "*" : "1", style.mass, table_rows,
      charged ? " pppm" : "");
  double step = infinity;
  double outer = 0;
  std::string pairs;
  for (int pair = 0; pair < result.channels.pairs(); ++pair) {
    const auto [a, b] = result.channels.species_of(pair);
    text += fmt::format("pair_coeff {} {} \"{}\" {}\n", a + 1, b + 1, table, keyword(result, pair));
    if (result.channels.is_mixture()) pairs += fmt::format(" {} {}", a + 1, b + 1);
    step = std::min(step, time_step(potentials[pair], spacing, style.mass) / style.time);
    outer = std::max(outer, potentials[pair].outer);
  }
  if (charged) {
    const Charges& charges = coulomb.charges;
    if (std::abs(charges.moment(result.channels, result.state.particles, 1)) > rounding_margin)
      text += "# The charge that LAMMPS warns of is balanced by a uniform background.\n";
    const double unit = std::sqrt(charges.amplitude * length * result.units.energy_in(style.units) /
                                  style.coulomb_constant);
    for (std::size_t a = 0; a < charges.values.size(); ++a)
      text += fmt::format("set type {} charge {:.12g}\n", a + 1, unit * charges.values[a]);
    text +=
        fmt::format("kspace_style pppm 1e-4\nkspace_modify gewald {:.12g}\n", coulomb.eta / length);
  }

  const double skin = skin_in_spacings * spacing;
  const double reach = ball_volume(result.state.dimension, (outer + skin) / spacing);
  const long neighbours = std::max(std::lround(crowding * reach), usual_neighbours);
  text +=
      fmt::format("neighbor {:.4g} bin\nneigh_modify delay 0 every 1 check yes one {} page {}\n\n",
                  skin, neighbours, std::max(lists_a_page * neighbours, usual_page));
  text += fmt::format(
      "timestep {0:.3g}\nvelocity all create {1} 1\nfix move all nve\n"
      "fix heat all langevin {1} {1} {2:.3g} 2 zero yes\n{3}thermo 5000\nrun 2000\n\n",
      step, result.temperature, 200 * step, flat ? "fix flat all enforce2d\n" : "");
  const double width = round_length(0.02 * spacing);
  const int bins = whole_bins(outer, width);
  // Twenty blocks, of one sample at least.
  return text +
         fmt::format(
             "reset_timestep 0\ncompute rdf all rdf {}{} cutoff {:.10g}\n"
             "variable samples equal floor(v_steps/200)+(v_steps<200)\n"
             "fix rdf all ave/time 10 ${{samples}} $(10*v_samples) c_rdf[*] file \"{}.rdf\" mode "
             "vector\nrun ${{steps}}\n",
             bins, pairs, bins * width, table);
}

}  // namespace

Export export_lammps(const StoredResult& result, const fs::path& output) {
  const std::string name = output.filename().string();
  if (std::ranges::any_of(
          name, [](char one) { return one < ' ' || one > '~' || one == '"' || one == '$'; }))
    throw InputError(
        "LAMMPS cannot name a file with \", $, a control character or a letter outside ASCII; "
        "change --output");
  const UnitStyle style = unit_style(result.units);
  const double length = result.units.length_in(style.units);
  const Coulomb coulomb = coulomb_tail(result);
  std::vector<DynamicsPotential> potentials;
  Export made{{{output, ""}}, {}};
  for (int pair = 0; pair < result.channels.pairs(); ++pair) {
    const double cutoff = std::max(export_cutoff(result, pair), coulomb.cutoff);
    const double amplitude = result.potentials[pair].tail_amplitude();
    const DynamicsPotential& potential = potentials.emplace_back(
        result, pair, length, result.units.energy_in(style.units), cutoff,
        [amplitude, eta = coulomb.eta](double r) { return amplitude * std::erfc(eta * r) / r; });
    std::string& text = made.files[0].text;
    if (pair > 0) text += '\n';
    text += export_header(result, pair, potential, fmt::format("units {}", style.name));
    if (coulomb.eta > 0)
      text +=
          "# it holds only the real-space part of the Coulomb tail: keep the input's kspace "
          "lines\n";
    text += table_text(keyword(result, pair), potential);
    made.notes.insert(made.notes.end(), potential.remarks.begin(), potential.remarks.end());
  }
  // With this tag in the first line, LAMMPS converts the energies to `metal`, and refuses others.
  std::string& table = made.files[0].text;
  if (!result.units.reduced()) table.insert(table.find('\n'), " UNITS: real");
  if (result.state.dimension == 1 || result.configuration.empty()) {
    made.notes.emplace_back(result.state.dimension == 1
                                ? "LAMMPS has no 1D, so no input was written"
                                : "the run has no configuration yet, so no input was written");
    return made;
  }
  made.files.push_back({output.string() + ".data", data_text(result, length, coulomb.eta > 0)});
  made.files.push_back({output.string() + ".in", input_text(result, potentials, coulomb, name)});
  return made;
}

}  // namespace pairinv
