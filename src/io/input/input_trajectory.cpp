#include "io/input/input_units.h"
#include "io/input/species.h"
#include "io/input/target_context.h"
#include "io/trajectories/trajectory.h"

namespace pairinv {

GivenTarget read_trajectory(const InputNode& node, bool maps, TargetContext& context) {
  constexpr double density_rounding = 2e-3;
  constexpr double fraction_rounding = 5e-3;
  const Channels& channels = context.experiment.channels;
  const StatePoint& state = context.experiment.state;
  TrajectoryOptions options;
  options.dimension = state.dimension;
  options.wanted_unit = context.units.length;
  if (node.is_map())
    node.allow({"file", channels.is_mixture() ? "types" : "type", "skip", "stride", "unit",
                "bin_width", "box", "topology"});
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
  if (node["topology"]) options.topology = context.folder / node["topology"].text();
  const InputNode& box = node["box"];
  if (box && !box.is_list()) options.box = {box.positive()};
  for (const InputNode& side : box.children()) options.box.push_back(side.positive());
  options.density = state.density;
  options.diagnose = context.diagnose;
  options.file_unit = file_unit(node, context.units);
  const std::string name = (node.is_map() ? node.required("file", "dump.lammpstrj") : node).text();
  TrajectoryStatistics measured;
  try {
    measured = measure_trajectory(context.folder / name, options, context.notes);
  } catch (const InputError& error) {
    node.fail(error.what());
  }
  if (std::abs(measured.state.density / state.density - 1) > density_rounding) {
    throw InputError("system.density",
                     "the trajectory's is {:.8g}; use that, or check its `unit` and `type`",
                     measured.state.density);
  }
  if (!to_vector(measured.channels.fractions)
           .isApprox(to_vector(channels.fractions), fraction_rounding))
    throw InputError("system.species", "the trajectory's are {}; use those",
                     species_to_yaml(measured.channels));
  return {measured.targets, measured.maps};
}

}  // namespace pairinv
