#include <fmt/ranges.h>

#include "data/flaws/position_error.h"
#include "io/input/input_calibration.h"
#include "io/input/input_mapping.h"
#include "io/input/input_units.h"
#include "io/input/keys.h"
#include "io/input/species.h"
#include "io/input/target_context.h"
#include "io/trajectories/density_advice.h"
#include "io/trajectories/frame_series.h"
#include "io/trajectories/trajectory.h"

namespace pairinv {

namespace {

constexpr double density_rounding = 2e-3;
constexpr double fraction_rounding = 5e-3;
/// The numbers in a window fluctuate, and its edges may have been guessed.
constexpr double window_tolerance = 0.03;
/// In spacings. With a larger error in each coordinate, little is left of the first shell.
constexpr double largest_stated_error = 0.2;

/// The items of a list, or the one value, or nothing.
template <class Value>
std::vector<Value> one_or_several(const InputNode& node, Value (InputNode::*read)() const) {
  if (!node) return {};
  if (!node.is_list()) return {(node.*read)()};
  if (node.items().empty()) node.fail("expected at least one item");
  std::vector<Value> values;
  for (const InputNode& item : node.items()) values.push_back((item.*read)());
  return values;
}

std::vector<double> read_window(const InputNode& node) {
  std::vector<double> ends;
  for (const InputNode& side : node.items()) {
    if (!side.is_list() || side.items().size() != 2)
      node.fail("expected [[x0, x1], [y0, y1]], with z in 3D");
    for (const InputNode& end : side.items()) ends.push_back(end.number());
  }
  return ends;
}

/// As the wall of the commonest species shows it, which includes the error of a grid.
std::optional<Stated> seen_position_error(const TrajectoryStatistics& measured,
                                          std::vector<std::string>& notes) {
  const Channels& channels = measured.channels;
  const auto commonest =
      static_cast<int>(std::ranges::max_element(channels.fractions) - channels.fractions.begin());
  const std::optional<Stated> error = estimate_position_error(
      measured.targets[channels.pair_index(commonest, commonest)].g2, measured.state.dimension);
  // Left free, σ would fall below that of the grid, and the wall would soften in its place.
  if (const double grid = measured.grid_error;
      grid > 0 && (!error || error->value - error->error < grid)) {
    notes.push_back(
        fmt::format("the wall of g2 shows no errors of the positions beyond the {:.2g} of their "
                    "steps; `position_error` states further ones",
                    grid));
    return Stated{grid, 0};
  }
  notes.push_back(
      !error
          ? "g2 has no wall that could show errors of the positions; state them as `position_error`"
      : error->value > 0 ? fmt::format("the wall of g2 shows errors of {:.2g} +- {:.1g} in each "
                                       "coordinate; `position_error` states another value",
                                       error->value, error->error)
                         : fmt::format("the wall of g2 shows no errors of the positions; the band "
                                       "allows for about {:.1g}, unless `position_error` is stated",
                                       error->error));
  return error;
}

/// Coordinates from a window are taken to be measured, and those of a periodic box to be exact but
/// for their grid.
std::optional<Stated> position_error_of(const InputNode& node, const TrajectoryStatistics& measured,
                                        std::vector<std::string>& notes) {
  if (node ? !node.is_list() && node.text() == "auto" : measured.is_open)
    return seen_position_error(measured, notes);
  std::optional<Stated> error;
  if (node) error = read_stated(node, 0, largest_stated_error * measured.state.spacing());
  if (measured.grid_error == 0) return error;
  const Stated own = error.value_or(Stated());
  const double total = std::hypot(own.value, measured.grid_error);
  return Stated{total, own.error * own.value / total};
}

/// Takes over the types and the topology.
void add_molecule_options(const InputNode& node, const TargetContext& context,
                          TrajectoryOptions& options) {
  const Channels& channels = context.experiment.channels;
  if (options.grids.maps) node.fail("molecules have no directions; delete `anisotropy`");
  MoleculeOptions molecules{channels, read_mappings(node["mapping"], context.folder, channels),
                            std::exchange(options.topology, {}), std::exchange(options.types, {})};
  if (node["types"] && node["mapping"])
    node["types"].fail("`mapping` says which atoms form each site; delete one of them");
  for (const InputNode& species : node["types"].children())
    molecules.types[species.key()] = one_or_several(species, &InputNode::text);
  options.species.clear();
  options.matches_scores = false;
  options.molecules = std::move(molecules);
}

void check_fractions(const Topology& measured, const Topology& stated) {
  std::vector<std::string> shares;
  bool agree = true;
  for (std::size_t k = 0; k < stated.molecules.size(); ++k) {
    const MoleculeKind& kind = measured.molecules[k];
    shares.push_back(fmt::format("{}: {:.6g}", kind.name, kind.fraction));
    agree = agree && std::abs(kind.fraction - stated.molecules[k].fraction) <= fraction_rounding;
  }
  if (!agree)
    throw InputError(
        "system.molecules",
        "the trajectory's fractions are {{{}}}; check which kind is which, and then use those",
        fmt::join(shares, ", "));
}

void take_molecules(const MoleculeTables& tables, TargetContext& context) {
  ExperimentSettings& experiment = context.experiment;
  const std::vector<BondedChannel>& bonded = experiment.channels.topology.bonded;
  experiment.distributions.clear();
  for (std::size_t b = 0; b < tables.bonded.size(); ++b)
    experiment.distributions.push_back(
        tables.bonded[b].empty() ? Distribution{bonded[b].coordinate}
                                 : distribution_of(bonded[b].coordinate, tables.bonded[b]));
  experiment.sizes.clear();
  for (std::size_t i = 0; i < tables.sizes.size(); i += 2)
    experiment.sizes.push_back({{tables.sizes[i], tables.sizes[i + 1]},
                                {tables.size_errors[i], tables.size_errors[i + 1]}});
  for (const int b : tables.constrained)
    context.notes.push_back(
        fmt::format("warning: {} hardly varies, as if it were constrained; give it a fixed "
                    "potential, make the molecule `rigid`, or put its atoms into one site",
                    bonded[b].name()));
}

void check_state(const TrajectoryStatistics& measured, const TrajectoryOptions& options,
                 const ExperimentSettings& experiment) {
  check_fractions(measured.channels.topology, experiment.channels.topology);
  if (const std::optional<std::string> advice =
          density_advice(measured, options, measured.is_open ? window_tolerance : density_rounding))
    throw InputError("system.density", "{}{}",
                     options.molecules ? "it counts sites, not atoms or molecules, and " : "",
                     *advice);
  if (!to_vector(measured.channels.fractions)
           .isApprox(to_vector(experiment.channels.fractions),
                     measured.is_open ? window_tolerance : fraction_rounding))
    throw InputError(
        "system.species",
        "the trajectory's are {}; check which of its `types` each species is, and then use those",
        species_to_yaml(measured.channels));
}

}  // namespace

GivenTarget read_trajectory(const InputNode& node, bool maps, TargetContext& context) {
  const Channels& channels = context.experiment.channels;
  const StatePoint& state = context.experiment.state;
  TrajectoryOptions options;
  options.dimension = state.dimension;
  options.wanted_unit = context.units.length;
  if (node.is_map())
    node.allow(channels.has_molecules()
                   ? key_names("trajectory")
                   : key_names("trajectory", {channels.is_mixture() ? "type" : "types"}));
  if (node["mapping"] && !channels.has_molecules())
    node["mapping"].fail("needs `system.molecules`, which names the sites that the atoms become");
  node["types"].allow(channels.species);
  for (const std::string& name : channels.species) {
    if (!channels.is_mixture()) break;
    const InputNode& types = node["types"][name];
    for (const std::string& type :
         types ? one_or_several(types, &InputNode::text) : std::vector{name})
      options.species.emplace_back(name, type);
  }
  options.grids.maps = maps;
  options.types = one_or_several(node["type"], &InputNode::text);
  if (node["skip"]) options.skip = node["skip"].integer(0, 1L << 40U);
  if (node["stride"]) options.stride = node["stride"].integer(1, 1L << 40U);
  if (node["bin_width"]) options.grids.bin_width = node["bin_width"].positive();
  if (node["topology"]) options.topology = context.folder / node["topology"].text();
  options.box = one_or_several(node["box"], &InputNode::positive);
  options.window = read_window(node["window"]);
  options.pixel_size = one_or_several(node["pixel_size"], &InputNode::positive);
  if (node["pixel_size"] && node["unit"])
    node["unit"].fail("`pixel_size` sets the unit; delete one of them");
  if (node["position_error"] && maps)
    node["position_error"].fail("is not allowed for with directions; delete it");
  options.higher_order = context.settings.higher_order;
  options.neighbour_distance = context.settings.neighbour_distance;
  options.matches_scores = !maps && context.experiment.charges.empty();
  options.density = state.density;
  options.diagnose = context.diagnose;
  options.file_unit = file_unit(node, context.units);
  if (channels.has_molecules()) add_molecule_options(node, context, options);
  const std::vector<std::string> names = one_or_several(
      node.is_map() ? node.required("file", "dump.lammpstrj") : node, &InputNode::text);
  if (const auto given = context.arrays.trajectories.find(names.front());
      given != context.arrays.trajectories.end())
    options.frames = given->second;
  TrajectoryStatistics measured;
  try {
    measured = measure_trajectory(series_files(context.folder, names), options, context.notes);
  } catch (const InputError& error) {
    node.fail(error.what());
  }
  check_state(measured, options, context.experiment);
  context.experiment.higher_order = measured.higher_order;
  if (options.molecules) {
    take_molecules(measured.molecules, context);
    // A site averages over the rounding of its atoms.
    measured.grid_error = 0;
  }
  if (maps && measured.grid_error > 0)
    context.notes.emplace_back(
        "warning: with directions, the steps of the positions are not allowed for, so the wall of "
        "the potential comes out too soft; write more digits");
  const std::optional<Stated> error =
      maps ? std::nullopt : position_error_of(node["position_error"], measured, context.notes);
  const bool is_blurred = error && error->value > 0;
  for (Target& target : measured.targets) {
    target.position_error = error;
    // The S of a window repeats its g₂. Errors damp any S, and mislead score matching.
    if (measured.is_open || is_blurred) target.structure_factor = {};
    if (is_blurred) target.frame_potential = {};
    target.g2_calibration.is_estimated = measured.is_open;
  }
  return {measured.targets, measured.maps};
}

}  // namespace pairinv
