#include <cmath>

#include "core/error.h"
#include "io/export/lammps_system.h"
#include "measure/grids.h"

namespace pairinv {
namespace {

constexpr int table_rows = 20000;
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
  double coulomb_constant;
  double time;  ///< its time unit, in length × sqrt(mass / energy)
};

UnitStyle unit_style(const Units& units) {
  if (units.reduced()) return {{}, "lj", 1, 1};
  return {{"angstrom", "kcal/mol"}, "real", 332.06371, 1 / 48.88821291};
}

/// Where the real-space part of Ewald's sum ends, for all pairs. The excluded ones are corrected
/// only within `span`.
double coulomb_cutoff(const DynamicsModel& model, double span) {
  return std::max({3 * model.spacing, model.cutoff(), span});
}

double ewald_eta(double cutoff) { return 3.2 / cutoff; }

/// LAMMPS measures it by the force between unit charges at unit distance. That suits a molten salt,
/// but is far too large for weak charges or large beads.
double mesh_accuracy(const std::vector<double>& charges, double spacing) {
  constexpr double usual_accuracy = 1e-4;
  constexpr double usual_force = 0.1;
  const double force = square(to_vector(charges).cwiseAbs().maxCoeff() / spacing);
  return usual_accuracy * std::min(force / usual_force, 1.0);
}

/// The table of point particles holds the real-space part of a Coulomb tail. That of molecules
/// cannot, since only `coul/long` takes an excluded pair out of the sum over waves. Such a pair is
/// still looked up in the table, which must therefore start near 0.
void prepare_for_charges(const StoredResult& result, DynamicsModel& model) {
  const double cutoff = coulomb_cutoff(model, 0) / model.length;
  for (int pair = 0; pair < result.channels.pairs(); ++pair) {
    DynamicsPotential& potential = model.pairs[pair];
    if (result.channels.has_molecules()) {
      potential.value = [own = potential](double r) { return own.continued(r); };
      potential.inner = std::min(potential.inner, 1e-3 * model.spacing);
      continue;
    }
    const double amplitude = result.potentials[pair].tail_amplitude();
    potential = {result,
                 pair,
                 model.length,
                 model.energy,
                 cutoff,
                 [amplitude, eta = ewald_eta(cutoff)](double r) {
                   return amplitude * std::erfc(eta * r) / r;
                 }};
  }
}

std::string keyword(const StoredResult& result, int pair) {
  return suffixed("PAIRINV", result.channels.pair_name(pair));
}

std::string pair_table(const std::string& name, const DynamicsPotential& potential) {
  std::string text =
      fmt::format("\n{}\nN {} RSQ {} {}\n\n", name, table_rows, potential.inner, potential.outer);
  for (int i = 0; i < table_rows; ++i) {
    const double r = std::min(std::sqrt(std::lerp(square(potential.inner), square(potential.outer),
                                                  i / (table_rows - 1.0))),
                              potential.outer);
    text += fmt::format("{} {:.14g} {:.12g} {:.12g}\n", i + 1, r, potential.value(r),
                        potential.force(r));
  }
  return text;
}

std::string all_tables(const StoredResult& result, const DynamicsModel& model) {
  const std::string unit_names = fmt::format("units {}", unit_style(result.units).name);
  std::string text;
  for (int pair = 0; pair < result.channels.pairs(); ++pair) {
    if (pair > 0) text += '\n';
    text += export_header(result, pair, model.pairs[pair].remarks, model.units, unit_names);
    if (!model.tail.empty()) {
      text += fmt::format("# it holds {} of the Coulomb tail: keep the input's kspace lines\n",
                          result.channels.has_molecules() ? "no part" : "only the real-space part");
    }
    text += pair_table(keyword(result, pair), model.pairs[pair]);
  }
  // With this tag in the first line, LAMMPS converts the energies to `metal`, and refuses others.
  if (!result.units.reduced()) text.insert(text.find('\n'), " UNITS: real");
  return text + lammps_bonded_tables(result, model, unit_names);
}

/// The pair potential, and the neighbour list that it needs.
std::string pair_lines(const StoredResult& result, const DynamicsModel& model,
                       const LammpsSystem& system, const std::string& table) {
  const std::vector<double> charges = model.charges(unit_style(result.units).coulomb_constant);
  const bool is_overlaid = !charges.empty() && result.channels.has_molecules();
  const double cutoff = charges.empty() ? model.cutoff() : coulomb_cutoff(model, system.span(true));
  std::string text = is_overlaid
                         ? fmt::format(
                               "pair_style hybrid/overlay table linear {} coul/long {:.10g}\n"
                               "pair_coeff * * coul/long\n",
                               table_rows, cutoff)
                         : fmt::format("pair_style table linear {}{}\n", table_rows,
                                       charges.empty() ? "" : " pppm");
  for (int pair = 0; pair < result.channels.pairs(); ++pair) {
    const auto [a, b] = result.channels.species_of(pair);
    text += fmt::format("pair_coeff {} {} {}\"{}\" {}\n", a + 1, b + 1, is_overlaid ? "table " : "",
                        table, keyword(result, pair));
  }
  if (!system.box.is_neutral(charges))
    text += "# The charge that LAMMPS warns of is balanced by a uniform background.\n";
  for (std::size_t a = 0; a < charges.size(); ++a)
    text += fmt::format("set type {} charge {:.12g}\n", a + 1, charges[a]);
  if (!charges.empty()) {
    text += fmt::format("kspace_style pppm {:.1e}\nkspace_modify gewald {:.12g}\n",
                        mesh_accuracy(charges, model.spacing), ewald_eta(cutoff));
  }

  const double skin = skin_in_spacings * model.spacing;
  const double reach = ball_volume(result.state.dimension, (cutoff + skin) / model.spacing);
  const long neighbours = std::max(std::lround(crowding * reach), usual_neighbours);
  return text +
         fmt::format("neighbor {:.4g} bin\nneigh_modify delay 0 every 1 check yes one {} page {}\n",
                     skin, neighbours, std::max(lists_a_page * neighbours, usual_page));
}

std::string input_text(const StoredResult& result, const DynamicsModel& model,
                       const LammpsSystem& system, const std::string& table) {
  const UnitStyle style = unit_style(result.units);
  std::string text = fmt::format(
      "# Runs the table beside it and writes g(r). `lmp -in FILE -var steps N` runs longer.\n{}"
      "variable steps index 20000\nunits {}\n{}\n{}{}\n",
      verdict_comment(result), style.name, system.reading(table),
      pair_lines(result, model, system, table), system.bonded_styles(table));
  const double step = model.time_step(site_mass(model.units)) / style.time;
  text += fmt::format("timestep {:.3g}\nvelocity all create {} 1\n{}thermo 5000\nrun 2000\n\n",
                      step, result.temperature, system.fixes(damping_steps * step));
  std::string pairs;
  for (int pair = 0; result.channels.is_mixture() && pair < result.channels.pairs(); ++pair) {
    const auto [a, b] = result.channels.species_of(pair);
    pairs += fmt::format(" {} {}", a + 1, b + 1);
  }
  const double width = round_length(0.02 * model.spacing);
  const int bins = whole_bins(model.cutoff(), width);
  // Twenty blocks, of one sample at least.
  text += fmt::format(
      "reset_timestep 0\ncompute rdf all rdf {}{} cutoff {:.10g}\n"
      "variable samples equal floor(v_steps/200)+(v_steps<200)\n"
      "fix rdf all ave/time 10 ${{samples}} $(10*v_samples) c_rdf[*] file \"{}.rdf\" mode vector\n",
      bins, pairs, bins * width, table);
  // A thousand frames at most, which are never closer than fifty steps.
  if (!model.bonded.empty()) {
    text += fmt::format(
        "variable every equal 50*ceil((v_steps+(v_steps<1))/50000)\n"
        "dump frames all custom ${{every}} \"{}.dump\" id mol type x y z ix iy iz\n",
        table);
  }
  return text + "run ${steps}\n" + system.histograms(table, style.name);
}

}  // namespace

Export export_lammps(const StoredResult& result, const fs::path& output) {
  const std::string name = output.filename().string();
  if (std::ranges::any_of(
          name, [](char one) { return one < ' ' || one > '~' || one == '"' || one == '$'; }))
    throw InputError(
        "LAMMPS cannot name a file with \", $, a control character or a letter outside ASCII; "
        "change --output");
  DynamicsModel model(result, unit_style(result.units).units, "LAMMPS");
  if (!model.tail.empty()) prepare_for_charges(result, model);
  Export made{{{output, all_tables(result, model)}}, model.remarks()};
  if (result.state.dimension == 1 || result.configuration.empty()) {
    made.notes.emplace_back(result.state.dimension == 1
                                ? "LAMMPS has no 1D, so no input was written"
                                : no_configuration_note);
    return made;
  }
  const LammpsSystem system(result, model);
  made.files.push_back({output.string() + ".data", system.data_text()});
  made.files.push_back({output.string() + ".in", input_text(result, model, system, name)});
  return made;
}

}  // namespace pairinv
