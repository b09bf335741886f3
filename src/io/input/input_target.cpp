#include "io/input/input_target.h"

#include "core/error.h"
#include "data/closed_forms.h"
#include "data/diagnosis.h"
#include "io/checksum.h"
#include "io/input/species.h"
#include "io/tables/grid_file.h"
#include "io/tables/target_table.h"
#include "io/trajectories/trajectory.h"
#include "measure/grids.h"

namespace pairinv {
namespace {

std::string file_unit(const InputNode& node, const Units& units) {
  if (!node["unit"]) return "";
  if (units.reduced()) node["unit"].fail("there is nothing to convert to; add a `units` section");
  return unit_name(node["unit"], length_units());
}

TableOptions read_options(const InputNode& node, bool structure_factor, const Units& units) {
  TableOptions options;
  options.is_structure_factor = structure_factor;
  if (!node.is_map()) return options;
  node.allow({"file", "columns", "kind", "unit", "scale", "block", "sampling", "range", "grid",
              "dataset"});
  if (node["grid"]) options.polar = node["grid"].choice({"cartesian", "polar"}) == 1;
  if (node["dataset"]) options.dataset = node["dataset"].text();
  for (const InputNode& column : node["columns"].items())
    options.columns.push_back(static_cast<int>(column.integer(1, 1000)));
  if (node["columns"] && options.columns.size() != 2 && options.columns.size() != 3) {
    node["columns"].fail("expected [argument, value] or [argument, value, error], counted from 1");
  }
  if (node["kind"]) {
    options.quantity =
        static_cast<Quantity>(structure_factor ? 3 + node["kind"].choice({"S", "F"})
                                               : node["kind"].choice({"g", "h", "G"}));
  }
  options.length_unit = file_unit(node, units);
  if (node["scale"]) options.scale = node["scale"].positive();
  if (node["block"])
    options.block =
        node["block"].text() == "last" ? -1 : static_cast<int>(node["block"].integer(1, 1000000));
  if (node["sampling"]) options.averaged = node["sampling"].choice({"points", "bins"}) == 1;
  if (const InputNode& range = node["range"]) {
    if (range.items().size() != 2) range.fail("expected [from, to]");
    options.from = range.items()[0].number();
    options.to = range.items()[1].positive();
  }
  return options;
}

/// By pair of species: tables, or grids, or both of a trajectory.
struct GivenTarget {
  Targets tables;
  std::vector<GridTarget> grids;
};

GivenTarget read_trajectory(const InputNode& node, const fs::path& folder, bool maps,
                            Input& input) {
  const Channels& channels = input.settings.channels;
  const StatePoint& state = input.settings.state;
  TrajectoryOptions options;
  options.dimension = state.dimension;
  options.wanted_unit = input.units.length;
  if (node.is_map())
    node.allow(
        {"file", channels.is_mixture() ? "types" : "type", "skip", "stride", "unit", "bin_width"});
  node["types"].allow(channels.species);
  for (const std::string& name : channels.species) {
    if (channels.is_mixture())
      options.species.emplace_back(name, node["types"][name] ? node["types"][name].text() : name);
  }
  options.grids.maps = maps;
  if (node["type"]) options.type = node["type"].text();
  if (node["skip"]) options.skip = node["skip"].integer(0, 1L << 40U);
  if (node["stride"]) options.stride = node["stride"].integer(1, 1L << 40U);
  if (node["bin_width"]) options.grids.bin_width = node["bin_width"].positive();
  options.file_unit = file_unit(node, input.units);
  const std::string name = (node.is_map() ? node.required("file", "dump.lammpstrj") : node).text();
  TrajectoryStatistics measured;
  try {
    measured = measure_trajectory(folder / name, options, input.notes);
  } catch (const InputError& error) {
    node.fail(error.what());
  }
  if (std::abs(measured.state.density / state.density - 1) > 2e-3) {
    throw InputError("system.density",
                     "the trajectory's is {:.8g}; use that, or check its `unit` and `type`",
                     measured.state.density);
  }
  if (!to_vector(measured.channels.fractions).isApprox(to_vector(channels.fractions), 5e-3))
    throw InputError("system.species", "the trajectory's are {}; use those",
                     species_to_yaml(measured.channels));
  return {measured.targets, measured.maps};
}

/// Fills either `table` or `grid`. `alike` is the number of particles among which LAMMPS counts
/// pairs.
void read_function(const InputNode& node, bool structure_factor, const fs::path& folder, int alike,
                   Input& input, RadialTable& table, VectorGrid& grid) {
  TableOptions options = read_options(node, structure_factor, input.units);
  const std::string name = (node.is_map() ? node.required("file", "g2.dat") : node).text();
  const StatePoint& state = input.settings.state;
  options.particles = alike;
  try {
    if (!is_hdf5_file(folder / name) && trajectory_format(folder / name))
      throw InputError("this file holds configurations; name it as target.trajectory");
    if (std::optional<VectorGrid> found =
            read_grid(folder / name, options, state.dimension, input.units, input.notes)) {
      grid = std::move(*found);
      return;
    }
    table = read_target_table(folder / name, options, state, input.units, input.notes);
    if (structure_factor && !options.averaged && box_behind_labels(state, table.x) > 0)
      table.averaged = true;
  } catch (const InputError& error) {
    node.fail(error.what());
  }
}

/// Ashcroft and Langreth's partial is δ_ab + √(x_a x_b) (S - 1), with S Faber and Ziman's.
void to_faber_ziman(const Channels& channels, int pair, RadialTable& table, VectorGrid& grid) {
  const auto [a, b] = channels.species_of(pair);
  const double share = std::sqrt(channels.fractions[a] * channels.fractions[b]);
  const double limit = a == b ? 1 : 0;
  for (double& value : table.y) value = 1 + (value - limit) / share;
  for (double& error : table.error) error /= share;
  grid.values = 1 + (grid.values.array() - limit) / share;
  grid.errors /= share;
}

GivenTarget read_files(const InputNode& section, const fs::path& folder, Input& input) {
  const Channels& channels = input.settings.channels;
  const bool has_partials = channels.is_mixture() && section["structure_factor"];
  if (section["convention"] && !has_partials)
    section["convention"].fail("belongs to the structure factors of a mixture only; delete it");
  const bool ashcroft =
      has_partials &&
      section.required("convention", "faber-ziman` or `convention: ashcroft-langreth")
              .choice({"faber-ziman", "ashcroft-langreth"}) == 1;
  const int particles =
      section["particles"] ? static_cast<int>(section["particles"].integer(2, 2'000'000'000)) : 0;

  GivenTarget given{Targets(channels.pairs(), {{}, {}, particles}),
                    std::vector<GridTarget>(channels.pairs())};
  for (const bool structure : {false, true}) {
    const InputNode& function = section[structure ? "structure_factor" : "g2"];
    if (!function) continue;
    if (channels.is_mixture()) function.allow(pair_keys(channels));
    for (int pair = 0; pair < channels.pairs(); ++pair) {
      const InputNode& node =
          channels.is_mixture() ? pair_entry(function, channels, pair) : function;
      if (!node) static_cast<void>(function.required(channels.pair_name(pair), "FILE"));
      const auto [a, b] = channels.species_of(pair);
      const auto alike = static_cast<int>(std::lround(particles * channels.fractions[a]));
      RadialTable& table = structure ? given.tables[pair].structure_factor : given.tables[pair].g2;
      VectorGrid& grid = structure ? given.grids[pair].structure_factor : given.grids[pair].g2;
      read_function(node, structure, folder, a == b && alike > 1 ? alike : 0, input, table, grid);
      if (structure && ashcroft) to_faber_ziman(channels, pair, table, grid);
    }
  }
  const auto has_grid = [](const GridTarget& pair) {
    return !pair.g2.empty() || !pair.structure_factor.empty();
  };
  const auto has_table = [](const Target& pair) {
    return !pair.g2.empty() || !pair.structure_factor.empty();
  };
  if (std::ranges::none_of(given.grids, has_grid)) given.grids.clear();
  if (!given.grids.empty() && std::ranges::any_of(given.tables, has_table))
    section.fail("some files are grids and some are tables of one argument; give one kind");
  return given;
}

GivenTarget read_model(const InputNode& section, bool with_directions, Input& input) {
  const Settings& settings = input.settings;
  if (settings.channels.is_mixture())
    section["model"].fail("has one species; delete system.species");
  const std::string& name = closed_form_names()[section["model"].choice(closed_form_names())];
  input.notes.push_back("tabulated g2 and S of the closed-form target " + name);
  if (with_directions) return {Targets(1), {closed_form_grids(name, settings.state)}};
  return {{closed_form_target(name, settings.state,
                              section["diameter"] ? section["diameter"].positive() : 1)},
          {}};
}

void read_pressure(const InputNode& section, Input& input) {
  const InputNode& bar = section["pressure_bar"];
  const InputNode& value = bar ? bar : section["pressure"];
  if (bar && section["pressure"]) bar.fail("give `pressure` or `pressure_bar`, not both");
  if (!value && section["pressure_error"])
    section["pressure_error"].fail("needs `pressure` or `pressure_bar`");
  if (!value) return;
  const StatePoint& state = input.settings.state;
  if (bar && (input.units.reduced() || state.dimension != 3))
    bar.fail(
        "needs a `units` section and three dimensions; otherwise give `pressure`, as an energy "
        "over a volume");
  const double unit = bar ? 1 / input.units.bars() : 1;
  constexpr double usual_error = 0.002;  // of the ideal gas's pressure
  input.settings.pressure = {unit * value.number(),
                             section["pressure_error"]
                                 ? unit * section["pressure_error"].positive()
                                 : usual_error * state.density * state.thermal_energy};
}

std::string checksum_of(const std::vector<GridTarget>& grids) {
  Checksum checksum;
  for (const GridTarget& pair : grids) {
    for (const VectorGrid* grid : {&pair.g2, &pair.structure_factor}) {
      for (const std::vector<double>& values :
           {grid->axes[0],
            grid->axes[1],
            grid->axes[2],
            to_std(grid->values),
            to_std(grid->errors),
            {grid->polar ? 1.0 : 0.0, grid->averaged ? 1.0 : 0.0}})
        checksum.add<double>(values);
    }
  }
  return fmt::format("{:08x}", checksum.value());
}

}  // namespace

std::string unit_name(const InputNode& node, const std::map<std::string, double>& known) {
  std::vector<std::string> names;
  names.reserve(known.size());
  for (const auto& entry : known) names.push_back(entry.first);
  return names[node.choice(names)];
}

int read_target(const InputNode& section, const fs::path& folder,
                const std::optional<AnisotropyOptions>& anisotropy, Input& input) {
  Settings& settings = input.settings;
  const bool has_tables = section["g2"] || section["structure_factor"];
  if (std::ranges::count(std::array{has_tables, static_cast<bool>(section["model"]),
                                    static_cast<bool>(section["trajectory"])},
                         true) != 1)
    section.fail(
        "give `g2`, `structure_factor` or both; or else a `trajectory`; or else a `model`");
  if (section["diameter"] && (!section["model"] || section["model"].text() != "unit_step")) {
    section["diameter"].fail("belongs to `model: unit_step` only; delete it");
  }
  const bool diagnose = !section["diagnose"] || section["diagnose"].flag();
  for (const char* key : {"particles", "convention"}) {
    if (!has_tables && section[key]) section[key].fail("belongs to tables only; delete it");
  }
  read_pressure(section, input);
  const GivenTarget given =
      has_tables ? read_files(section, folder, input)
      : section["trajectory"]
          ? read_trajectory(section["trajectory"], folder, anisotropy.has_value(), input)
          : read_model(section, anisotropy.has_value(), input);
  settings.targets = given.tables;
  int order = 0;
  if (!given.grids.empty()) {
    ProjectedTarget projected =
        project_target(given.grids, settings.state, anisotropy.value_or(AnisotropyOptions()),
                       settings.channels, input.notes);
    settings.targets = std::move(projected.targets);
    for (Target& target : settings.targets) target.particles = given.tables[0].particles;
    order = projected.order;
    input.symmetry = projected.symmetry;
    if (!section["model"]) input.grid_checksum = checksum_of(given.grids);
  } else if (anisotropy) {
    section.fail(
        "these tables have no directions; give grids, or delete `anisotropy`, `angular` and "
        "`ellipsoid`");
  }
  if (has_tables && diagnose)
    diagnose_targets(settings.channels, settings.targets, settings.state, input.notes);
  for (int c = 0; has_tables && settings.channels.size() > 1 && c < settings.channels.size(); ++c) {
    RadialTable& g2 = settings.targets[c].g2;
    if (g2.empty() || !g2.error.empty()) continue;
    g2.error = counting_errors(
        g2, settings.targets[settings.channels.channel(settings.channels.pair_of(c))].g2,
        settings.state.dimension);
    if (c == 0)
      input.notes.emplace_back("g2 has no errors; they were estimated from its roughness");
  }
  return order;
}

}  // namespace pairinv
