#include "io/input/input_target.h"

#include "core/error.h"
#include "data/closed_forms.h"
#include "data/diagnosis.h"
#include "inversion/study/experiment.h"
#include "io/checksum.h"
#include "io/input/input_calibration.h"
#include "io/input/input_thermodynamics.h"
#include "io/input/species.h"
#include "io/input/states.h"
#include "io/tables/grid_file.h"
#include "io/tables/target_file.h"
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
              "dataset", "calibration"});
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

/// What the readers of one state's target share.
struct TargetContext {
  const fs::path& folder;
  const Units& units;
  ExperimentSettings& experiment;
  std::vector<std::string> notes{};
};

/// By pair of species: tables, or grids, or both of a trajectory.
struct GivenTarget {
  Targets tables;
  std::vector<GridTarget> grids;
};

GivenTarget read_trajectory(const InputNode& node, bool maps, TargetContext& context) {
  const Channels& channels = context.experiment.channels;
  const StatePoint& state = context.experiment.state;
  TrajectoryOptions options;
  options.dimension = state.dimension;
  options.wanted_unit = context.units.length;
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
  options.file_unit = file_unit(node, context.units);
  const std::string name = (node.is_map() ? node.required("file", "dump.lammpstrj") : node).text();
  TrajectoryStatistics measured;
  try {
    measured = measure_trajectory(context.folder / name, options, context.notes);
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
void read_function(const InputNode& node, bool structure_factor, int alike, TargetContext& context,
                   RadialTable& table, VectorGrid& grid) {
  TableOptions options = read_options(node, structure_factor, context.units);
  const std::string name = (node.is_map() ? node.required("file", "g2.dat") : node).text();
  const StatePoint& state = context.experiment.state;
  options.particles = alike;
  try {
    if (!is_hdf5_file(context.folder / name) && trajectory_format(context.folder / name))
      throw InputError("this file holds configurations; name it as target.trajectory");
    auto found =
        read_target_file(context.folder / name, options, state, context.units, context.notes);
    if (auto* map = std::get_if<VectorGrid>(&found)) {
      grid = std::move(*map);
      return;
    }
    table = std::get<RadialTable>(std::move(found));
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

GivenTarget read_files(const InputNode& section, TargetContext& context) {
  const Channels& channels = context.experiment.channels;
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
    // The one pair of a pure state may go without its name.
    const bool by_pair = channels.is_mixture() ||
                         (!channels.pair_name(0).empty() && function[channels.pair_name(0)]);
    if (by_pair) function.allow(pair_keys(channels));
    for (int pair = 0; pair < channels.pairs(); ++pair) {
      const InputNode& node = by_pair ? pair_entry(function, channels, pair) : function;
      if (!node) static_cast<void>(function.required(channels.pair_name(pair), "FILE"));
      const auto [a, b] = channels.species_of(pair);
      const auto alike = static_cast<int>(std::lround(particles * channels.fractions[a]));
      RadialTable& table = structure ? given.tables[pair].structure_factor : given.tables[pair].g2;
      VectorGrid& grid = structure ? given.grids[pair].structure_factor : given.grids[pair].g2;
      read_function(node, structure, a == b && alike > 1 ? alike : 0, context, table, grid);
      if (structure && ashcroft) to_faber_ziman(channels, pair, table, grid);
      read_calibration(section, node, structure, context.experiment.state, given.tables[pair]);
    }
  }
  const auto has_grid = [](const GridTarget& pair) {
    return !pair.g2.empty() || !pair.structure_factor.empty();
  };
  const auto has_table = [](const Target& pair) {
    return !pair.g2.empty() || !pair.structure_factor.empty();
  };
  if (std::ranges::none_of(given.grids, has_grid)) given.grids.clear();
  note_transforms(channels, given.tables, context.notes);
  if (!given.grids.empty() && std::ranges::any_of(given.tables, has_table))
    section.fail("some files are grids and some are tables of one argument; give one kind");
  return given;
}

GivenTarget read_model(const InputNode& section, bool with_directions, TargetContext& context) {
  const StatePoint& state = context.experiment.state;
  if (context.experiment.channels.is_mixture())
    section["model"].fail("has one species; delete system.species");
  const std::string& name = closed_form_names()[section["model"].choice(closed_form_names())];
  context.notes.push_back("tabulated g2 and S of the closed-form target " + name);
  if (with_directions) return {Targets(1), {closed_form_grids(name, state)}};
  return {
      {closed_form_target(name, state, section["diameter"] ? section["diameter"].positive() : 1)},
      {}};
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

GivenTarget read_source(const InputNode& section, bool with_directions, TargetContext& context) {
  const bool has_tables = section["g2"] || section["structure_factor"];
  if (std::ranges::count(std::array{has_tables, static_cast<bool>(section["model"]),
                                    static_cast<bool>(section["trajectory"])},
                         true) != 1)
    section.fail(
        "give `g2`, `structure_factor` or both; or else a `trajectory`; or else a `model`");
  if (section["diameter"] && (!section["model"] || section["model"].text() != "unit_step")) {
    section["diameter"].fail("belongs to `model: unit_step` only; delete it");
  }
  for (const char* key : {"particles", "convention", "calibration"}) {
    if (!has_tables && section[key]) section[key].fail("belongs to tables only; delete it");
  }
  if (has_tables) return read_files(section, context);
  return section["trajectory"] ? read_trajectory(section["trajectory"], with_directions, context)
                               : read_model(section, with_directions, context);
}

/// The first grids settle the expansion, for the force field and in `anisotropy` for later states.
void expand_grids(const GivenTarget& given, std::optional<AnisotropyOptions>& anisotropy,
                  TargetContext& context, Input& input) {
  ExperimentSettings& experiment = context.experiment;
  if (!anisotropy) anisotropy.emplace();
  ProjectedTarget projected = project_target(given.grids, experiment.state, *anisotropy,
                                             experiment.channels, context.notes);
  experiment.targets = std::move(projected.targets);
  for (Target& target : experiment.targets) target.particles = given.tables[0].particles;
  anisotropy->order = projected.order;
  anisotropy->symmetry = input.symmetry = projected.symmetry;
  anisotropy->expansion_is_known = true;
  input.settings.channels.harmonics = experiment.channels.harmonics;
  input.settings.channels.shape = experiment.channels.shape;
}

void read_target(const InputNode& section, std::optional<AnisotropyOptions>& anisotropy,
                 TargetContext& context, Input& input) {
  ExperimentSettings& experiment = context.experiment;
  const bool diagnose = !section["diagnose"] || section["diagnose"].flag();
  experiment.thermodynamics = read_thermodynamics(section, experiment.state, input.units);
  experiment.channels.harmonics = input.settings.channels.harmonics;
  experiment.channels.shape = input.settings.channels.shape;
  const GivenTarget given = read_source(section, anisotropy.has_value(), context);
  if (given.grids.empty() && anisotropy) {
    section.fail(
        "these tables have no directions; give grids, or delete `anisotropy`, `angular` and "
        "`ellipsoid`");
  }
  if (!given.grids.empty() && !anisotropy && !input.as_read.empty())
    section.fail("these are grids, and the first state has tables of one argument; give one kind");
  experiment.targets = given.tables;
  if (!given.grids.empty()) expand_grids(given, anisotropy, context, input);
  input.as_read.push_back(
      {experiment.targets, given.grids.empty() ? "" : checksum_of(given.grids)});
  experiment.estimates_errors = section["g2"] || section["structure_factor"];
  if (experiment.estimates_errors && diagnose)
    diagnose_targets(experiment.channels, experiment.targets, experiment.state, context.notes);
  const RadialTable& g2 = experiment.targets[0].g2;
  if (experiment.estimates_errors && !g2.empty() && g2.error.empty())
    context.notes.emplace_back("g2 has no errors; they were estimated from its roughness");
}

}  // namespace

std::string unit_name(const InputNode& node, const std::map<std::string, double>& known) {
  std::vector<std::string> names;
  names.reserve(known.size());
  for (const auto& entry : known) names.push_back(entry.first);
  return names[node.choice(names)];
}

void allow_target_keys(const InputNode& section) {
  section.allow({"g2", "structure_factor", "trajectory", "particles", "model", "diameter",
                 "diagnose", "convention", "pressure", "pressure_bar", "pressure_error",
                 "energy_per_particle", "energy_error", "s0", "s0_error", "calibration"});
}

int read_targets(const fs::path& folder, std::optional<AnisotropyOptions> anisotropy,
                 Input& input) {
  const std::vector<const InputNode*> nodes = state_nodes(input.document);
  for (std::size_t e = 0; e < nodes.size(); ++e) {
    TargetContext context{folder, input.units, input.settings.experiments[e]};
    within(context.experiment, [&] {
      read_target(nodes[e]->required("target", "{g2: g2.dat}"), anisotropy, context, input);
    });
    for (const std::string& note : context.notes)
      input.notes.push_back(context.experiment.about(note));
  }
  return anisotropy ? anisotropy->order.value_or(0) : 0;
}

}  // namespace pairinv
